"""A file as people save or type it gives the clean file's problem, or an error that names the cause."""

import codecs
import gzip
import random
import re

import pytest

import ppcg
from ppcg.formats import limits

from ..samples import NATIVE, ORLIB, PATHWYSE, SAMPLES, SOLOMON, SPPCC, VRPLIB, changed, content_of

ANY_FORMAT = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 big-endian": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "UTF-16 without a mark": lambda text: text.encode("utf-16-le"),
    "UTF-32": lambda text: text.encode("utf-32"),
    "code page": lambda text: text.encode("cp1252"),
    "one stray byte": lambda text: b"# \xe9\n" + text.encode(),
    "code fence": lambda text: f"```text\n{text}```\n",
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "CR": lambda text: text.replace("\n", "\r"),
    "no last line end": str.rstrip,
    "DOS end mark": lambda text: text + "\x1a",
    "empty rows": lambda text: "\n" + text.replace("\n", "\n \t\n"),
    "title": lambda text: "Vehicles of the north depot: March 2024\n\n" + text,
    "title that starts with a year": lambda text: "2024 plan, second draft\n" + text,
    "tabs": lambda text: re.sub(r"(?<=\d) +", "\t", text),
}
TEXT_FORMATS = {
    "lower case": lambda text: re.sub(r"\b[A-Z_]{2,}(2D)?\b", lambda word: word[0].lower(), text),
    "no colons": lambda text: text.replace(" : ", " "),
    "tight colons": lambda text: text.replace(" : ", ":").replace("_SECTION", "_SECTION:"),
    "spaced keywords": lambda text: re.sub(
        r"\w+_(SECTION|TYPE :)", lambda key: key[0].replace("_", " "), text
    ),
    "no EOF": lambda text: text.replace("EOF\n", ""),
    "decimal commas": lambda text: re.sub(r"(?<=\d)\.(?=\d)", ",", text),
    "semicolons": lambda text: re.sub(r"(?<=\d) +(?=[-\d])", ";", text).replace("\n", ";;\n"),
    "no-break spaces": lambda text: re.sub(r"(?<=\d) ", "\u00a0", text),
    "typographic minus": lambda text: text.replace("-", "\u2212"),
    "comments": lambda text: text.replace("\n", "\n# 1.5, or so\n"),
}


@pytest.mark.parametrize("change", [*ANY_FORMAT, *TEXT_FORMATS])
def test_same_problem(read, change):
    for name, text in SAMPLES.items():
        if name != "native" or change in ANY_FORMAT:
            assert content_of(read((ANY_FORMAT | TEXT_FORMATS)[change](text))) == content_of(read(text)), name


@pytest.mark.parametrize("text", [VRPLIB, SOLOMON, PATHWYSE], ids=["vrplib", "solomon", "pathwyse"])
def test_rows_out_of_order(read, text):
    turned = re.sub(r"(?m)(^ *\d+ +\S.*\n)+", lambda rows: "".join(rows[0].splitlines(True)[::-1]), text)
    assert turned != text
    assert content_of(read(turned)) == content_of(read(text))


# The sample, a piece of it, what takes its place, and the message after the file's name.
FAULTS = [
    (VRPLIB, "2 4\n", "2 four\n", "line 15: 'four' is not a number"),
    (VRPLIB, "2 4\n", "2 nan\n", "line 15: 'nan' is not a number"),
    (VRPLIB, "2 4\n", "2 1_0\n", "line 15: '1_0' is not a number"),
    (VRPLIB, "2 4\n", "2 1e999\n", "line 15: inf is beyond the largest size"),
    (VRPLIB, "2 4\n", "2 4 7\n", "line 15: a row of DEMAND_SECTION needs 2 numbers, but this one has 3"),
    (VRPLIB, "2 4\n", "", "line 16: DEMAND_SECTION has 3 of 4 nodes; node 2 is missing"),
    (VRPLIB, "2 4\n", "3 4\n", "line 16: node 3 is in DEMAND_SECTION twice"),
    (VRPLIB, "2 4\n", "5 4\n", "line 15: there is no node 5; the nodes are 1 to 4"),
    (VRPLIB, "2 4\n", "2 4,5\n", "line 15: '4,5' has a comma, but line 12 has a decimal point"),
    (SPPCC, "CAPACITY : 8", "CAPACITY : 1,200", "line 12: 1,200 could be 1.200 or 1200"),
    (VRPLIB, "3 20 60", "3 70 60", "line 21: this time window closes at 60, before it opens"),
    (VRPLIB, "VEHICLES : 2", "VEHICLES : 2.5", "line 5: VEHICLES must be a whole number"),
    (VRPLIB, "VEHICLES : 2", "VEHICLES : 2\nVEHICLES : 3", "line 6: VEHICLES has another value on line 5"),
    (VRPLIB, "VEHICLES : 2", "MAX_STOPS : 2", "line 5: 'MAX_STOPS : 2' is not supported"),
    (VRPLIB, "NAME", "MAX_STOPS : 2\nNAME", "line 1: 'MAX_STOPS : 2' is not supported"),
    (VRPLIB, "NAME", "Max stops : 2\nNAME", "line 1: 'Max stops : 2' is not supported"),
    (VRPLIB, "NAME", "STOPS 2\nNAME", "line 1: 'STOPS 2' is not supported"),
    (VRPLIB, "NAME", "OPEN_ROUTES : YES\nNAME", "line 1: 'OPEN_ROUTES : YES' is not supported"),
    (VRPLIB, "PROFIT_SECTION", "BACKHAUL_SECTION", "line 28: 'BACKHAUL_SECTION' is not supported"),
    (VRPLIB, "VRPTW", "OVRP", "line 3: TYPE OVRP is not supported"),
    (VRPLIB, "EUC_2D", "XRAY1", "line 7: EDGE_WEIGHT_TYPE XRAY1 is not one of"),
    (VRPLIB, "1\n-1", "1\n2\n-1", "line 33: DEPOT_SECTION names 2 depots"),
    (VRPLIB, "CAPACITY : 10\n", "", "line 12: DEMAND_SECTION needs CAPACITY"),
    (VRPLIB, "VEHICLES : 2", "SERVICE_TIME : 2", "line 5: there is both SERVICE_TIME and"),
    (VRPLIB, "VEHICLES : 2", "DISTANCE : 50", "line 5: DISTANCE beside windows and service times"),
    (VRPLIB, "EOF", "EOF\nDISTANCE : 5", "line 37: the file goes on after EOF"),
    (VRPLIB, VRPLIB[VRPLIB.index("TIME_W") :], "", "line 3: TYPE VRPTW needs TIME_WINDOW_SECTION"),
    (VRPLIB, "DIMENSION : 4", "DIMENSION : 4000000000", "line 4: 4,000,000,000 nodes are beyond the limit"),
    (SPPCC, "7 2 0", "7 2", "line 9: EDGE_WEIGHT_SECTION has 8 numbers, but .* needs 9"),
    (SPPCC, "1 0\n", "1 2\n", "line 13: no depot is named"),
    (SOLOMON, "90      1", "90", "line 13: a row of the customer table needs 7 numbers"),
    (SOLOMON, "    3      2", "    4      2", "line 13: .* node 3 is missing"),
    (SOLOMON, "READY TIME  DUE DATE", "DUE DATE  READY TIME", "line 8: the columns must be"),
    (SOLOMON, "  2         10", "  10", "line 5: NUMBER and CAPACITY need one number each"),
    (SOLOMON, "CUSTOMER", "BREAKS 3\nCUSTOMER", "line 7: 'BREAKS 3' is not supported"),
    (SOLOMON, "VEHICLE", "DISTANCE : 30\nVEHICLE", "line 3: 'DISTANCE : 30' is not supported"),
    (ORLIB, "3 4 1 2 1\n", "", "line 11: .* need 37 more numbers, but the file has 32"),
    (ORLIB, "2 4 6", "2 7 6", "line 11: there is no node 7"),
    (ORLIB, "4 5 2", "4000000000 5 2", "line 1: 4,000,000,000 nodes are beyond the limit"),
    (PATHWYSE, "7\nEND\n", "7\n", "line 37: EDGE_CONSUMPTION has no END"),
    (PATHWYSE, "1 NODELIM", "1 BATTERY", "line 9: resource type 'BATTERY' is not one of"),
    (PATHWYSE, "2 1 3\n", "2 1 3\n1 2 8\n", "line 24: 8 contradicts an earlier row of EDGE_COST"),
    (PATHWYSE, "2 1 3\n", "", "line 36: this edge from node 2 is not in EDGE_COST"),
    (PATHWYSE, "2 2 0 12", "0 2 0 0", "line 18: RES_NODE_BOUND is for TW"),
    (PATHWYSE, PATHWYSE[PATHWYSE.index("EDGE_CONS") :], "", "line 7: a TW resource needs EDGE_CONSUMPTION"),
    (NATIVE, "]}]}", "]}", "not valid JSON: the file is cut short"),
    (NATIVE, "-5.5", "-5,5", r"arcs\[1\] must be \[tail, head, cost\]"),
    (NATIVE, "-5.5", "true", r"arcs\[1\] holds 'true', not a number"),
    (NATIVE, "-5.5", "NaN", r"costs\[1\] is NaN"),
    (NATIVE, "-5.5", "9" * 5000, "too many digits|must be numbers"),
    (NATIVE, '"limit"', '"limt"', "unknown key 'limt'"),
    (NATIVE, '"source": 0', '"source": 0, "source": 1', "'source' is given twice"),
    (NATIVE, '"source": 0', '"version": 3, "source": 0', "version is '3'"),
    (NATIVE, '"source": 0,', "", '"source" is missing'),
    (NATIVE, '"num_nodes": 3', '"num_nodes": 99000000', "nodes are beyond the limit"),
    (NATIVE, "-5.5", "[" * 100_000, "nested beyond the limit"),
]


@pytest.mark.parametrize(("text", "old", "new", "message"), FAULTS, ids=[fault[3][:50] for fault in FAULTS])
def test_fault_is_named(read, text, old, new, message):
    with pytest.raises(ppcg.InputError, match=f"case.txt[,:] .*({message})"):
        read(changed(text, old, new))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b" \n", "is empty"),
        (gzip.compress(b"NAME", mtime=0), "archive"),
        (bytes(range(256)), "not a text file"),
        ("NAME : x".encode("utf-16")[:-1], "cut short"),
        (b"Dear reader,", "the format is not"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_files_that_hold_no_problem(read, content, message):
    with pytest.raises(ppcg.InputError, match=message):
        read(content)


def test_bad_arguments(read, tmp_path):
    for path, message in [(tmp_path / "none", "cannot read it"), (tmp_path, "cannot read it"), (0, "path")]:
        with pytest.raises(ppcg.InputError, match=message):
            ppcg.read(path)
    with pytest.raises(ppcg.InputError, match="unknown rounding 'up'"):
        read(VRPLIB, rounding="up")
    with pytest.raises(ppcg.InputError, match="rounding is for"):
        read(NATIVE, rounding="none")


def test_size_limit(read, monkeypatch):
    monkeypatch.setattr(limits, "MAX_BYTES", 100)
    with pytest.raises(ppcg.InputError, match="beyond the limit of 100 bytes"):
        read(VRPLIB)


def test_brackets_in_text_are_not_nesting(read):
    assert read(changed(NATIVE, "Café", '\\\\\\"' + "[" * 50)).name.endswith("[[")


def test_messages_cannot_steer_a_terminal(read):
    with pytest.raises(ppcg.InputError) as caught:
        read(changed(VRPLIB, "VRPTW", "\x1b[2J"))
    assert str(caught.value).isprintable()


WORDS = [
    *("", "0", "-1", "1.5", "1,5", "1,500", "1e30", "1e400", "99999999999", "nan", "-", ".", ",", ";", ":"),
    *("é", "\n", "END", "EOF", "DEPOT_SECTION", "EXPLICIT", "GEO", "null", "true", "[]", "{}", '""', "\0"),
]


def mutated(text, rng):
    for _ in range(rng.randint(1, 3)):
        pieces = text.splitlines(True) if rng.random() < 0.3 else re.split(r"([\s,\[\]]+)", text)
        if not pieces:
            break
        here, there = rng.randrange(len(pieces)), rng.randrange(len(pieces))
        action = rng.randrange(8)
        if action == 0:
            del pieces[here:]
        elif action == 1:
            pieces[here], pieces[there] = pieces[there], pieces[here]
        elif action == 2:
            pieces.insert(here, pieces[there])
        elif action == 3:
            del pieces[here]
        else:
            pieces[here] = rng.choice(WORDS)
        text = "".join(pieces)
    return text


@pytest.mark.filterwarnings("error", "ignore:.*rounding:UserWarning")
@pytest.mark.parametrize("name", SAMPLES)
def test_mutated_files_give_a_problem_or_our_error(read, name):
    outcomes = set()
    for seed in range(400):
        try:
            outcomes.add(type(read(mutated(SAMPLES[name], random.Random(seed)))))
        except ppcg.InputError as error:
            assert "case.txt" in str(error)
            outcomes.add(ppcg.InputError)
    assert outcomes == {ppcg.Problem, ppcg.InputError}
