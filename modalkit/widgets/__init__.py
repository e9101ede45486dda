"""Live panels for Jupyter: state and wiring, no mechanics. `Workbench` holds them all."""

from ._editor import EditorPanel
from ._files import FilePanel
from ._gauges import GaugePanel
from ._modes import ModePanel
from ._part import PartPanel
from ._pull import PullPanel
from ._study import StudyPanel
from ._synthesis import SynthesisPanel

__all__ = [
    "EditorPanel",
    "FilePanel",
    "GaugePanel",
    "ModePanel",
    "PartPanel",
    "PullPanel",
    "StudyPanel",
    "SynthesisPanel",
]
