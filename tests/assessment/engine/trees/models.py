"""Short ways to write Open-PSA models."""

from assessment.engine.job import Job
from assessment.engine.trees import compile_model, point_outputs, quantify
from elicitation.tables.files import File
from elicitation.tables.openpsa import read_model


def tag(kind, /, *inside, **attributes):
    """An element. A number inside it becomes <float>."""
    written = "".join(f' {key.replace("_", "-")}="{value}"' for key, value in attributes.items())
    parts = [part if isinstance(part, str) else f'<float value="{part}"/>' for part in inside]
    return f"<{kind}{written}>{''.join(parts)}</{kind}>"


def ref(name, kind="event"):
    return tag(kind, name=name)


def logic(op, *args, **attributes):
    return tag(op, *(arg if arg.startswith("<") else ref(arg) for arg in args), **attributes)


def gate(name, op, *args, **attributes):
    return tag("define-gate", logic(op, *args, **attributes), name=name)


def events(**values):
    return "".join(tag("define-basic-event", value, name=name) for name, value in values.items())


def parameters(**values):
    return "".join(tag("define-parameter", value, name=name) for name, value in values.items())


def lognormal(mean, error_factor=3, level=0.95):
    return tag("lognormal-deviate", mean, error_factor, level)


def group(model, members, total, *factors, name="G"):
    listed = tag("members", *(ref(member, "basic-event") for member in members))
    levels = tag("factors", *(tag("factor", factor) for factor in factors))
    return tag("define-CCF-group", listed, tag("distribution", total), levels, name=name, model=model)


def fork(name, **paths):
    return tag("fork", *(tag("path", steps, state=state) for state, steps in paths.items()), functional_event=name)


def end(name):
    return ref(name, "sequence")


def event_tree(start, *definitions, name="T", sequences="S1 S2", initiators="I"):
    """A tree with the functional events F and G."""
    return "".join(tag("define-initiating-event", name=each, event_tree=name) for each in initiators.split()) + tag(
        "define-event-tree",
        *(ref(each, "define-functional-event") for each in "FG"),
        *(ref(each, "define-sequence") for each in sequences.split()),
        *definitions,
        tag("initial-state", start),
        name=name,
    )


def file_of(*parts, name="model.xml"):
    """The first part is on line 2, and each has a line of its own."""
    return File(name, "\n".join(["<opsa-mef>", *parts, "</opsa-mef>"]).encode())


def model_of(*parts):
    return read_model([file_of(*parts)])


def compiled_of(*parts, **options):
    return compile_model(model_of(*parts), **options)


def probabilities(*parts, **options):
    return point_outputs(compiled_of(*parts, **options))


def job(samples=100_000, seed=1, progress=lambda share, step: None):
    return Job(None, samples, seed, progress)


def top(*parts, samples=100_000):
    return quantify(compiled_of(*parts), job(samples)).fault_trees["top"]


def alone(expression):
    """A top gate that is one event with this probability."""
    return gate("top", "or", "A") + events(A=expression)
