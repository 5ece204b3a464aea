"""What the readers of published life tables share."""

from pydemo.loading.form import PUBLISHED_E0, Block
from pydemo.loading.sources.sheet import Floats


def published_e0(block: Block, expectancy: Floats | None) -> list[Block]:
    """The publisher's own figure, from the rows at age 0."""
    if expectancy is None:
        return []
    at_birth = block.labels["age"].where(lambda age: age.strip() in ("0", "0-0"))
    labels = {name: own for name, own in block.labels.items() if name != "age"}
    return [Block(labels, {PUBLISHED_E0: expectancy}, block.rows).take(at_birth)]
