"""The workbench's buttons and sliders."""

import math

import ipywidgets as w
import numpy as np

from ..synthesis._stepper import Stepper


def styled(widget: w.DOMWidget, *classes: str) -> w.DOMWidget:
    for name in classes:
        widget.add_class(name)
    return widget


class Controls:
    """With one μ per mode, the μ slider shows the largest and scales them all."""

    def __init__(self, stepper: Stepper) -> None:
        settings = stepper.design.settings
        self.run = _button("Run", "Optimise until the run ends")
        self.pause = _button("Pause", "Stop after this step")
        self.step = _button("Step", "Take one step")
        self.reset = _button("Reset", "Start again, with the sliders as they are")
        styled(self.run, "mk-primary")
        mu = float(np.max(stepper.mu))
        self.mu = _log_slider(
            "μ", "The limit on the primary stiffnesses, in force per length", mu, mu / 100, mu * 100
        )
        self.nu = _log_slider(
            "ν",
            "The move limit: how far any x may change in one step",
            stepper.nu,
            min(stepper.nu, 1e-5),
            1,
        )
        self.volume = w.FloatSlider(
            value=stepper.volume_fraction,
            min=min(0.05, stepper.volume_fraction),
            max=1,
            step=0.01,
            description="Volume",
            tooltip="The volume fraction: the limit on the mean of x",
        )
        self.method = w.Dropdown(
            options=[("Gradient", "gradient"), ("Paper", "paper")],
            value=settings["method"],
            description="Method",
            tooltip="Changing the method starts again",
        )
        self.seed = w.BoundedIntText(
            value=settings["seed"],
            max=max(settings["seed"], 10**6),
            description="Seed",
            tooltip="Another seed starts again, from another random design",
        )
        self.scheduled = _checkbox(
            "Shrink ν", "Let ν fall as the run goes on", isinstance(settings["nu"], tuple)
        )
        self.slow = _checkbox("Slow motion", "Take at least eight seconds for a run", True)
        self.buttons = styled(w.HBox([self.run, self.pause, self.step, self.reset]))
        sliders = [styled(slider, "mk-slider") for slider in (self.mu, self.nu, self.volume)]
        options = [
            styled(o, "mk-option") for o in (self.method, self.seed, self.scheduled, self.slow)
        ]
        self.rows = [styled(w.HBox(row), "mk-row") for row in (sliders, options)]

    def show_state(self, running: bool, done: bool) -> None:
        self.run.disabled = self.step.disabled = running or done
        self.pause.disabled = not running


def _button(name: str, tooltip: str) -> w.Button:
    return styled(w.Button(description=name, tooltip=tooltip), "mk-button")


def _checkbox(name: str, tooltip: str, value: bool) -> w.Checkbox:
    return w.Checkbox(value=value, description=name, tooltip=tooltip, indent=False)


def _log_slider(name: str, tooltip: str, value: float, low: float, high: float) -> w.FloatLogSlider:
    return w.FloatLogSlider(
        value=value,
        min=math.log10(low),
        max=math.log10(high),
        step=0.02,
        description=name,
        tooltip=tooltip,
        readout_format=".2g" if high <= 1 else ".0f" if low >= 10 and high <= 1e7 else ".3g",
    )
