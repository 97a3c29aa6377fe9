"""How 0.1.0 reported performance weights, covariance, a simulator's runs and a model's own values."""

from reports.blocks import Point
from reports.first_release import classical, covariance, model_values, simulator
from reports.topic import Topic

TOPICS: tuple[type[Topic], ...] = (
    classical.ClassicalTopic,
    covariance.CovarianceTopic,
    model_values.ModelTopic,
    simulator.SimulationTopic,
)
DESCRIPTIONS: dict[str, Point] = {"simulation": simulator.DESCRIPTION}
