import pytest

from rbdo.studies import load_study
from rbdo.studies.errors import InputError

LOADS = [0, 0.9, 0.1, 1, 0, 0.5]
LINES = "".join(f"{load}\n" for load in LOADS)


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "flight.txt").write_text(text)
        sequence = {"file": str(tmp_path / "flight.txt"), **options}
        study = load_study("fuselage", overrides={"load.sequence": sequence})
        return study.load.sequence.read[0].tolist(), " ".join(study.notes())

    return read


@pytest.mark.parametrize(
    ("text", "options", "note"),
    [
        (LINES, {"header_row": 0}, ""),
        (LINES.replace("\n", " "), {}, ""),
        (LINES.replace("\n", ",").rstrip(","), {}, ""),
        ("".join(f"{n},{load}\n" for n, load in enumerate(LOADS)), {"column": 2}, ""),
        ("6\n" + LINES, {"header_row": 1}, ""),
        ("load (%)\n0\n90\n10\n100\n0\n50\n", {}, "100 is taken as a value of 1"),
        ("load (g)\n" + LINES, {}, "multiply the load"),
        (LINES.replace("\n1\n", "\n1\nNaN\n"), {}, "1 of 7"),
    ],
)
def test_a_sequence_as_people_save_it(read, text, options, note):
    values, notes = read(text, **options)
    assert values == LOADS
    assert note in notes if note else "flight.txt" not in notes


def test_a_line_that_counts_the_points_is_not_flown(read):
    with pytest.raises(InputError, match=r"header_row.*number of values"):
        read("6\n" + LINES)


@pytest.mark.parametrize("column", [0, 1.5])
def test_a_column_is_a_name_or_a_number_from_one(read, column):
    with pytest.raises(InputError, match="number from 1"):
        read(LINES, column=column)
