"""The pitch estimator's error, refusals and wrong answers on synthetic plucks: python -m benchmarks.pitch"""

import argparse
import shutil
from pathlib import Path
from statistics import median

from playwright.sync_api import Page, sync_playwright

ROOT = Path(__file__).parents[2]
# Never contacted: the files are answered from the checkout.
ORIGIN = "http://localhost"
PUBLISHED_SEED = 2026
AIM, GROSS = 0.01, 0.05

Trial = tuple[float | None, float | None]


def load(page: Page) -> None:
    """Makes the modules of the checkout importable in the page."""
    page.route(f"{ORIGIN}/**", lambda route: route.fulfill(content_type="text/html", body=""))
    page.route(
        f"{ORIGIN}/**/*.js",
        lambda route: route.fulfill(path=f"{ROOT}{route.request.url.removeprefix(ORIGIN)}"),
    )
    page.goto(f"{ORIGIN}/")
    page.evaluate("async () => { window.benchmark = await import('/benchmarks/pitch/trials.js') }")


def trials(page: Page, condition: str, seed: int, count: int) -> list[Trial]:
    return [
        tuple(pair) for pair in page.evaluate("args => benchmark.trials(...args)", [condition, seed, count])
    ]


def row(condition: str, results: list[Trial]) -> str:
    errors = [abs(hz / true_hz - 1) for true_hz, hz in results if true_hz and hz]
    refused = sum(hz is None for _, hz in results)
    right, near = sum(error <= AIM for error in errors), sum(AIM < error <= GROSS for error in errors)
    spread = [f"{100 * pick(errors):.2f} %" if errors else "–" for pick in (median, max)]
    cells = [condition, len(results), right, refused, near, len(results) - right - refused - near, *spread]
    return f"| {' | '.join(map(str, cells))} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=PUBLISHED_SEED)
    parser.add_argument("--count", type=int, default=40, help="sounds for each condition")
    options = parser.parse_args()
    chromium = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(
            executable_path=chromium, args=["--disable-background-networking"]
        ).new_page()
        load(page)
        print(
            "| Condition | Sounds | Within 1 % | Refused | Off by 1 to 5 % | Wrong | Median error | Largest error |"
        )
        print("| --- |" + " ---: |" * 7)
        plucks: list[Trial] = []
        for condition in page.evaluate("benchmark.conditions"):
            results = trials(page, condition, options.seed, options.count)
            plucks += [result for result in results if result[0]]
            print(row(condition, results), flush=True)
        print(row("All plucks", plucks))


if __name__ == "__main__":
    main()
