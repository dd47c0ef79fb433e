"""Draws how many times as fast as its peer each solve is."""

from collections.abc import Mapping
from pathlib import Path

from matplotlib import rc_context
from matplotlib.figure import Figure

from .runs import Run, speedup

WIN, LOSS = "#0b6fb8", "#e08a1e"


def draw(path: Path, title: str, races: Mapping[str, tuple[Run, Run]]) -> None:
    """Each race is our run and the peer's."""
    figure = Figure(figsize=(8, 1.2 + 0.28 * len(races)), layout="constrained")
    axes = figure.subplots()
    ratios = [speedup(ours, peer) if ours.solved else 0 for ours, peer in races.values()]
    bars = axes.barh(list(races), ratios, 0.7, color=[WIN if r >= 1 else LOSS for r in ratios])
    labels = [
        f"{ratio:.1f}× {peer.label} ({ours.time()} s against {peer.time()})"
        for ratio, (ours, peer) in zip(ratios, races.values(), strict=True)
    ]
    axes.bar_label(bars, labels, padding=4, fontsize=8)
    axes.axvline(1, color="#555555", linewidth=0.8, linestyle="--")
    axes.set(xlabel="times as fast, on two cores with setup included; below 1 is a loss")
    axes.spines[["top", "right"]].set_visible(False)
    axes.tick_params(axis="y", length=0)
    axes.margins(x=0.55, y=0.02)
    axes.invert_yaxis()
    figure.suptitle(title, fontweight="bold")
    with rc_context({"svg.fonttype": "none"}):
        figure.savefig(path, dpi=130, metadata={"Date": None} if path.suffix == ".svg" else {})
