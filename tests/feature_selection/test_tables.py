"""Tables as people save them."""

import io

import numpy as np
import pandas as pd
import pytest

from bpso import InputError
from bpso.feature_selection import FeatureSelection, read_table, select_features
from bpso.problems.features.reading import read_table_bytes

ROWS = [[f"{k * 1.25 + 1000:.2f}", str(k % 7), ["red", "grün"][k % 2], ["no", "yes"][k % 3 == 0]] for k in range(40)]
NAMES = ["size", "count", "colour", "class"]
CLEAN = "\n".join(map(",".join, [NAMES, *ROWS])) + "\n"
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")


def read(text, **answers):
    return read_table_bytes(text if isinstance(text, bytes) else text.encode(), "t.csv", **answers)


def workbook():
    with pd.ExcelWriter(out := io.BytesIO()) as book:
        pd.DataFrame(["About"]).to_excel(book, sheet_name="Notes")
        read(CLEAN).frame.to_excel(book, sheet_name="Data", index=False, startrow=2, startcol=1)
    return out.getvalue()


@pytest.mark.parametrize(
    "text",
    [
        EUROPEAN,
        "sep=;\n" + EUROPEAN.replace("\n1", "\n1."),
        EUROPEAN.replace("\n", "\r\n").encode("cp1252"),
        CLEAN.replace(",", "\t").encode("utf-16"),
        CLEAN.replace(",", "   "),
        CLEAN.replace(",", " , ").replace("\n", ",\n\n"),
        "\ufeffMy survey, 2024\n\n" + CLEAN + "Total,117,,\nSource: us\n",
        CLEAN + "size,count,colour,class\n",
        CLEAN.replace("\n1", "\n$1"),
        CLEAN.replace("class\n", "class\nmm,pieces,,\n").replace("1000.00", "１０００．００"),
        workbook,
    ],
    ids=range(11),
)
def test_another_way_of_saving_gives_the_same_table(text):
    frame = read(text() if callable(text) else text).frame
    assert list(frame) == NAMES and frame.to_numpy().tolist() == [[float(a), int(b), c, d] for a, b, c, d in ROWS]


def test_without_a_header_columns_are_numbered_and_no_row_is_lost():
    body = CLEAN.partition("\n")[2]
    for text in (body, EUROPEAN.partition("\n")[2]):
        assert list(read(text).frame) == list("1234") and len(read(text).frame) == 40 and read(text).notes
    assert len(read(body, header=True).frame) == 39 and len(read(CLEAN, header=False).frame) == 41


def test_numbered_columns_keep_their_place_beside_an_empty_one_and_years_can_be_a_header():
    body = CLEAN.partition("\n")[2]
    assert read(body.replace(",", ",,")).frame["7"].tolist() == [row[3] for row in ROWS]
    assert list(read("2023,2024,colour,class\n" + body).frame)[:2] == ["2023", "2024"]


def test_negative_numbers_as_accountants_write_them():
    assert read('a,b\n(1.5),x\n2.5-,x\n"-$1,000.25",x\n12%,x\n').frame["a"].tolist() == [-1.5, -2.5, -1000.25, 12]


def test_missing_values_and_a_stray_word():
    table = read(
        CLEAN.replace("1000.00", "?").replace("1001.25", "").replace("1002.50", "tbd").replace("3,grün", "NA,")
    )
    assert table.frame.isna().sum().tolist() == [3, 3, 3, 0]
    assert "'tbd' in row 4" in table.notes[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CLEAN.replace("1002.50,2,", "1002.50,"), "Row 4 has 3 cells, but most rows have 4"),
        (CLEAN.replace("1002.50", "1002,50"), "Row 4 has 5 cells"),
        (EUROPEAN.replace("1002,50", "1002.50"), "one decimal mark.*'1002.50' in row 4"),
        ("a;b\n" + "1,234;x\n" * 5, "'1,234' in row 2, column a can be read in two ways"),
        (CLEAN.replace("red", '"red', 1), "quotation mark"),
        ("just\nwords\n", "No table"),
        ("a,b\n" + "1,2\n" * 200_000, "limit of 50,000 rows"),
        (b"PK\x03\x04 cut", "damaged"),
    ],
    ids=range(8),
)
def test_a_doubtful_file_is_refused_with_the_place(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_ids_are_left_out_and_said_to_be():
    chance, frame = np.random.default_rng(0), read(CLEAN).frame
    frame = frame.assign(
        n=range(40),
        name=[f"p{k}" for k in range(40)],
        one=1,
        salary=chance.integers(20_000, 90_000, 40),
        copy=frame["class"],
    )
    problem = FeatureSelection(frame, "Class")
    assert problem.ignore == ["n", "name", "one"] and "salary" in problem.features
    assert "Left out as an id: column n." in problem.notes and "read off copy" in problem.notes[-1]
    assert "n" in FeatureSelection(frame, "class", ignore=["name"]).features


def test_a_rare_class_and_a_missing_target_are_no_obstacle():
    frame = read(CLEAN).frame
    frame.loc[[0, 1], "class"] = ["odd", np.nan]
    found = select_features(FeatureSelection(frame, "class", scoring="balanced_accuracy"))
    assert "odd (1 row)" in " ".join(found.problem.notes) and "lack of a target: 1 row" in found.problem.notes[0]
    assert len(found.reduced()) == 40


@pytest.mark.parametrize(
    ("choices", "message"),
    [
        ({"target": "clas"}, "Did you mean class"),
        ({"target": "class", "task": "regression"}, "holds text"),
        ({"target": "class", "scoring": "r2"}, "does not suit classification"),
        ({"target": "size", "task": "classification"}, "40 classes"),
        ({"target": "class", "folds": 20}, "needs at least 80"),
        ({"target": "class", "ignore": NAMES[:3]}, "nothing to choose"),
    ],
)
def test_an_unfit_choice_is_named(choices, message):
    with pytest.raises(InputError, match=message):
        FeatureSelection(read(CLEAN), **choices)


@pytest.mark.parametrize(
    ("name", "target", "rows", "features", "categories", "ignored"),
    [("sonar", "61", 208, 60, 0, []), ("german", "21", 1000, 20, 13, []), ("horse-colic", "24", 300, 26, 0, ["3"])],
)
def test_public_tables(benchmarks, name, target, rows, features, categories, ignored):
    problem = FeatureSelection(read_table(benchmarks / "tables" / f"{name}.csv"), target)
    assert (problem.cases.x.shape, problem.items, problem.ignore) == ((rows, features), features, ignored)
    assert problem.classifies and problem.cases.x.select_dtypes(exclude=float).shape[1] == categories
