FROM python:3.11-slim

ENV PYTHONUNBUFFERED=1 PIP_NO_CACHE_DIR=1 RISKPANEL_DATA=/data
# Noto prints the scripts that the bundled fonts lack.
RUN apt-get update \
    && apt-get install -y --no-install-recommends fonts-noto-core fonts-noto-cjk \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --create-home --uid 1000 riskpanel \
    && install -d -o riskpanel -m 700 /data

COPY requirements.txt requirements-fast.txt /source/
RUN pip install -r /source/requirements.txt -r /source/requirements-fast.txt
COPY pyproject.toml README.md /source/
COPY accounts /source/accounts
COPY assessment /source/assessment
COPY config /source/config
COPY elicitation /source/elicitation
COPY frontend /source/frontend
COPY publishing /source/publishing
COPY reports /source/reports
RUN pip install --no-deps /source && rm -rf /source

USER riskpanel
WORKDIR /data
EXPOSE 8000
CMD ["riskpanel", "serve", "--host", "0.0.0.0"]
