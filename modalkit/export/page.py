"""One HTML file in which a design can be pulled, with no Python and no network behind it."""

import base64
import html
import json

from ..analysis.design import Design
from . import scenes
from .gauges import gauges, paper_figures

_PAGE = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}</title>
<style>
{style}
:root {{ color-scheme: light dark; --jp-ui-font-color1: CanvasText; --jp-border-color2: #8884;
  --jp-layout-color1: Canvas; --jp-layout-color2: color-mix(in srgb, Canvas 88%, CanvasText); }}
body {{ margin: 12px; font-family: system-ui, sans-serif; }}
main {{ margin: auto; --mk-height: 62vh; }}
h1 {{ font-size: 17px; }}
</style>
<main class="mk-panel">
<h1>{title}</h1>
<div id="canvas"></div>
{gauges}
<p class="mk-note">{verdict} Motions are those of a linear beam model. Made with modalkit.</p>
</main>
<script type="application/json" id="state">{state}</script>
<script type="module">
{script}
const bytes = (text) => Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
const state = JSON.parse(document.getElementById("state").textContent, (key, value) =>
  value?.base64 === undefined ? value : bytes(value.base64));
const model = {{ get: (name) => state[name], on() {{}}, send() {{}} }};
mount({{ model, el: document.getElementById("canvas") }});
</script>
</html>
"""


def page(design: Design) -> str:
    state = {
        "tool": "pull",
        "geometry": scenes.geometry(design.problem),
        "shades": scenes.shades(design.x),
        "scene": scenes.pull_scene(design, [], None),
    }
    text = json.dumps(state, default=lambda data: {"base64": base64.b64encode(data).decode()})
    return _PAGE.format(
        title=html.escape(design.problem.name or "A compliant mechanism"),
        style=scenes.STYLE,
        gauges=gauges(design, paper_figures(design.problem)),
        verdict="" if design.sound else html.escape(f"Not sound: {'; '.join(design.shortfalls)}."),
        state=text.replace("<", r"\u003c"),
        script=scenes.SCRIPT,
    )
