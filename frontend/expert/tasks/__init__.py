"""The kinds of thing that experts are asked, in the order in which they meet them."""

from frontend.expert.tasks.base import Task
from frontend.expert.tasks.percentiles import PercentilesTask
from frontend.expert.tasks.ratings import AssumptionTask, ParameterTask

TASKS: dict[str, Task] = {task.slug: task for task in (PercentilesTask(), ParameterTask(), AssumptionTask())}
