"""Experts saving every two seconds while a run computes and a console watches, on servers that this starts on loopback.

The load generator shares the machine with the servers. All data is invented.
"""

import os
import random
import re
import statistics
import threading
import time
from collections.abc import Callable

from tests.deployment.stack import Stack

SECONDS, PAUSE, QUESTIONS = 40, 2.0, 20
SESSION = """
from django.test import Client
client = Client()
client.force_login(User.objects.get(), "django.contrib.auth.backends.ModelBackend")
print(client.cookies["riskpanel"].value)
"""


def started(server: bool) -> tuple[Stack, dict[str, str]]:
    stack = Stack(server, LOG_LEVEL="ERROR")
    stack.start_web()
    stack.sign_up()
    if server:
        stack.start_worker()
        os.setpriority(os.PRIO_PGRP, stack.processes["worker"].pid, 6)  # the weight that the compose file gives it
    return stack, {"Cookie": f"riskpanel={stack.command('shell', '-c', SESSION).stdout.split()[-1]}"}


def fill(stack: Stack, study: str, panelists: int, questions: int) -> None:
    rng = random.Random(0)
    medians = {(who, what): 10 ** rng.gauss(0, 0.7) for who in range(panelists) for what in range(questions)}
    rows = [
        {"panelist": f"P{who}", "question": f"Q{what}", "p5": m / 5, "p50": m, "p95": 5 * m}
        for (who, what), m in medians.items()
    ]
    stack.api(study + "judgements/percentiles/", rows)


def workshop(stack: Stack, cookie: dict[str, str], experts: int) -> str:
    study, forms = stack.new_study(experts, QUESTIONS)
    fill(stack, study, experts, QUESTIONS)
    stack.api(
        study + "setup/questions/", [{"code": f"D{at}", "scale": "log", "formula": "Q0 * Q1 + Q2"} for at in range(200)]
    )
    stack.api(study + "runs/", {})
    times: list[float] = []
    errors: list[Exception] = []
    saved: dict[tuple[str, str], float] = {}

    def every(pause: float, action: Callable[[int], object]) -> threading.Thread:
        def loop() -> None:
            start = time.monotonic() + random.uniform(0, pause)
            for turn in range(int(SECONDS / pause)):
                time.sleep(max(0, start + turn * pause - time.monotonic()))
                try:
                    action(turn)
                except OSError as error:
                    errors.append(error)

        return threading.Thread(target=loop)

    def expert(name: str) -> list[threading.Thread]:
        def save(turn: int) -> None:
            start = time.perf_counter()
            stack.answer(forms[name][turn % QUESTIONS], 100 + turn)
            times.append(time.perf_counter() - start)
            saved[name, f"Q{turn % QUESTIONS}"] = 100 + turn

        # An open page also asks for the state of the room.
        return [
            every(PAUSE, save),
            every(5, lambda turn: stack.request(re.sub("questions/.*", "room/", forms[name][0]))),
        ]

    threads = [thread for name in forms for thread in expert(name)]
    threads.append(every(2, lambda turn: stack.request(f"/{study}answers/", **cookie, **{"HX-Request": "true"})))
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    state = stack.api(study + "runs/1/")["state"]
    stack.api(study + "runs/1/cancel/", {})
    stored = {(row["panelist"], row["question"]): row["p95"] for row in stack.api(study + "judgements/percentiles/")}
    lost = sum(stored[key] != value for key, value in saved.items())
    median, high = (1000 * statistics.quantiles(times, n=20)[at] for at in (9, 18))
    return (
        f"{experts} experts, {len(times)} saves: median {median:.0f} ms, 95th percentile {high:.0f} ms (target 200), "
        f"{len(errors)} errors, {lost} lost; the run was {state} at the end"
    )


def dashboard(stack: Stack, cookie: dict[str, str]) -> str:
    study, _ = stack.new_study(48, 100)
    fill(stack, study, 48, 100)
    stack.api(study + "runs/", {})
    for _ in range(600):
        if stack.api(study + "runs/1/")["state"] == "finished":
            break
        time.sleep(0.2)
    times = []
    for _ in range(6):
        start = time.perf_counter()
        assert b"All questions" in stack.request(f"/{study}results/", **cookie)
        times.append(time.perf_counter() - start)
    return f"48 × 100 dashboard: first {times[0]:.2f} s, later {statistics.median(times[1:]):.2f} s (target 0.5)"


if __name__ == "__main__":
    for name, server, experts in (("PostgreSQL", True, 100), ("SQLite", False, 30)):
        stack, cookie = started(server)
        try:
            print(f"{name}: {dashboard(stack, cookie)}")
            print(f"{name}: {workshop(stack, cookie, experts)}", flush=True)
        finally:
            stack.close()
