"""What plugins' charts share: one look, safe labels and clock-time axes."""

import html
import math

from plotly.graph_objects import Figure

from metarail.tables.clock import clock_time

__all__ = ["PALETTE", "clock_axis", "label", "new_figure"]

# Okabe and Ito's colours, which stay apart under the common kinds of colour blindness.
PALETTE = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#444444")
_TICK_MINUTES = (1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720, 1440)
_MOST_TICKS = 20


def label(text: str) -> str:
    """A user's text for a chart, where plotly would otherwise read markup and templates."""
    return html.escape(text, quote=False).replace("%{", "%&#123;")


def new_figure(title: str, height: int = 360) -> Figure:
    axis = {"gridcolor": "#e6e8eb", "zeroline": False, "automargin": True}
    return Figure(
        layout={
            "title": {"text": title, "x": 0, "xref": "paper"},
            "height": height,
            "template": "none",
            "colorway": PALETTE,
            "font": {"family": "system-ui, sans-serif", "size": 12, "color": "#1c2024"},
            "margin": {"l": 60, "r": 20, "t": 70, "b": 50},
            "legend": {"orientation": "h", "x": 1, "xanchor": "right", "y": 1, "yanchor": "bottom"},
            "hovermode": "closest",
            "xaxis": axis,
            "yaxis": axis,
        }
    )


def clock_axis(first: float, last: float) -> dict[str, object]:
    """The layout of an axis of minutes, labelled with clock times whose hours run past 24."""
    span = max(last - first, 1)
    days = 1440 * math.ceil(span / _MOST_TICKS / 1440)
    step = next((step for step in _TICK_MINUTES if span / step <= _MOST_TICKS), days)
    ticks = [k * step for k in range(math.floor(first / step), math.ceil(last / step) + 1)]
    return {
        "tickvals": ticks,
        "ticktext": [clock_time(tick) for tick in ticks],
        "range": [first - 0.01 * span, last + 0.01 * span],
    }
