import os
from argparse import Namespace

from config.datadir import data_dir
from config.server import serve


def run(options: Namespace) -> None:
    # The demo's links sign in without a password, so it must never see real data or the real key.
    for name in ("DATABASE_URL", "REDIS_URL", "SECRET_KEY", "RISKPANEL_URL", "EMAIL_URL"):
        os.environ.pop(name, None)
    os.environ.update(RISKPANEL_DATA=str(data_dir() / "demo"), RISKPANEL_DEMO="true")

    def greeting(url: str) -> list[str]:
        from frontend.demo import prepare_demo

        print("Loading the example studies…", flush=True)
        links = prepare_demo(reset=options.reset)
        lines = ["The Riskpanel demo is running.", ""]
        for role, path in links.items():
            lines.append(f"  {role:12} {url}{path}")
        return lines

    serve(options.host, options.port, greeting)
