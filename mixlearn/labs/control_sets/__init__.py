"""Controls that many labs share. Each set starts at the object it is given, and rebuilds it."""

from mixlearn.labs.control_sets.decision import level_control, loss_controls
from mixlearn.labs.control_sets.model import model_controls, truth_controls
from mixlearn.labs.control_sets.prior import STOCK_LABELS, prior_controls
from mixlearn.labs.control_sets.stopping import censoring_controls, scheme_controls

__all__ = [
    "STOCK_LABELS",
    "censoring_controls",
    "level_control",
    "loss_controls",
    "model_controls",
    "prior_controls",
    "scheme_controls",
    "truth_controls",
]
