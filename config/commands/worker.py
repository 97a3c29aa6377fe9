import os
import sys
from argparse import Namespace

from django.conf import settings

from config.celery import app


def run(options: Namespace) -> None:
    if not settings.REDIS_URL:
        sys.exit("A worker needs REDIS_URL. Without it, `riskpanel serve` computes runs itself.")
    concurrency = [f"--concurrency={options.concurrency}"] if options.concurrency else []
    level = os.environ.get("LOG_LEVEL") or "INFO"
    app.worker_main(["worker", f"--loglevel={level}", "--without-gossip", "--without-mingle", *concurrency])
