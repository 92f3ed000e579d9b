"""The figures as a Markdown table."""

from timing import Figures

# Measure -> its title, the aim, and its floor.
ROWS = {
    "api": ("One assignment through the API, median", "30 ms, 25 queries", "api"),
    "load": ("Rows loaded", "1,000 a second", "load"),
    "batch": ("Orders assigned in a batch", "500 a second", ""),
    "pages": ("The slowest list, detail, search or home page", "100 ms", "pages"),
    "validate": ("Validate the whole network", "10 s, 500 MB", "validate"),
    "resilience": ("Resilience of the whole network", "15 s", "validate"),
    "impact": ("An edit that silences an office, with its impact and the call list", "150 ms", ""),
    "cards": ("Card sets printed", "1,000 a second", "cards"),
}


def _time(seconds: float, *, each: bool) -> str:
    if each:
        return f"{1 / seconds:,.0f} a second"
    return f"{seconds * 1000:.0f} ms" if seconds < 1 else f"{seconds:.1f} s"


def _seconds(measured: Figures) -> float:
    return float(measured["seconds"] / measured.get("count", 1))


def _cell(measured: Figures) -> str:
    speed = _time(_seconds(measured), each="count" in measured)
    return f"{speed}, {measured['queries']:,.0f} queries, {measured['mb']:,.0f} MB"


def report(figures: Figures, stations: int) -> str:
    names = [name for name in ("SQLite", "PostgreSQL") if name in figures]
    sqlite = figures["SQLite"]["large"]
    table = [[f"At {stations:,} stations", "Aim", *names, "Floor", "× floor", "Growth"]]
    table.append(["---"] * len(table[0]))
    for key, (title, aim, floor_of) in ROWS.items():
        floor = sqlite["floors"].get(floor_of)
        growth = [
            max(figures[n]["large"][key][what] / figures[n]["small"][key][what] for n in names)
            for what in ("seconds", "mb")
        ]
        table.append([
            title, aim, *(_cell(figures[name]["large"][key]) for name in names),
            _time(floor, each="count" in sqlite[key]) if floor else "",
            f"{_seconds(sqlite[key]) / floor:.1f}" if floor else "",
            "× {:.1f}, × {:.1f}".format(*growth),
        ])  # fmt: skip
    demo = ["`carw demo`, from an empty home to the first page", "15 s"]
    table.append([*demo, _time(figures["demo"], each=False), *[""] * (len(names) + 2)])
    lines = ["| " + " | ".join(row) + " |" for row in table] + [""]
    for name in names:
        pages = (large := figures[name]["large"])["pages"]
        over = sum(page["seconds"] > 0.1 for page in pages["each"].values())
        lines.append(
            f"- {name}: the median of {len(pages['each'])} pages takes "
            f"{_time(pages['median_seconds'], each=False)}, and {over} take over 100 ms. "
            f"The slowest is `{pages['slowest']}`."
        )
        if "workers2" in large:
            one, two = (_seconds(large[f"workers{count}"]) for count in (1, 2))
            lines.append(
                f"- {name}: as a job, the batch goes at {_time(one, each=True)} on one worker and "
                f"{_time(two, each=True)} on two, which is {one / two:.2f} times as fast."
            )
    return "\n".join(lines)
