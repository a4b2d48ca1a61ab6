import re
import unicodedata
from fractions import Fraction

import pytest

import netlab as nl

ARCS = "from,to,cost,capacity,gain\nZürich,Köln,1250.5,,0.95\nKöln,Le Mans,-2,4000,1\n"
NODES = "node,demand,available\nZürich,,9\nKöln,0.5,\nLe Mans,3,\n"
CLEAN = nl.FlowProblem(
    ["Zürich", "Köln", "Le Mans"],
    [0, 1],
    [1, 2],
    demand=[0, 0.5, 3],
    available=[9, 0, 0],
    weight=[1250.5, -2],
    capacity=[None, 4000],
    gain=[0.95, 1],
)
pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture
def network(put):
    def network(arcs=ARCS, nodes=NODES, **options):
        return nl.read(put("a.csv", arcs), nodes=put("b.csv", nodes), **options)

    return network


def european(text):
    return text.replace(",", ";").replace(".", ",")


def headed(text, change):
    header, _, rest = text.partition("\n")
    return f"{change(header)}\n{rest}"


@pytest.mark.parametrize(
    "change",
    [
        str,
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.encode("utf-16-le"),
        lambda text: text.encode("utf-32"),
        european,
        lambda text: "sep=;\n" + european(text).replace("4000", "4.000"),
        lambda text: european(text).replace("1250", "1\N{NO-BREAK SPACE}250"),
        lambda text: text.replace("1250.5", '"$1,250.50"').replace("-2", "(2)"),
        lambda text: text.replace("0.95", "95%").replace("-2", "\N{MINUS SIGN}2"),
        lambda text: (
            text.replace("gain", "Gain (%)").replace("0.95", "95").replace(",1\n", ",100\n")
        ),
        lambda text: text.replace(".5,,", ".5,Unlimited,"),
        lambda text: text.replace(",", "\t"),
        lambda text: text.replace(",", " , "),
        lambda text: text.replace("\n", ",,\r\n,,,\r\n\r\n"),
        lambda text: text.replace("\n", "\r"),
        lambda text: "Shipments from plant to shop, by name\n\n" + text + "# the end\n",
        lambda text: headed(text, str.upper),
        lambda text: headed(text, lambda h: h.replace("from,to,cost", "Source,Target,Weight")),
        lambda text: text.replace("cost", "Cost per ton").replace("demand", "Demand (t)"),
        lambda text: text.replace("demand,available", "demand [MW],available [MWh]"),
    ],
)
def test_files_as_people_save_them(network, change):
    assert network(change(ARCS), change(NODES)) == CLEAN
    assert network(change(ARCS), NODES) == CLEAN


@pytest.mark.parametrize(
    ("arcs", "nodes", "message"),
    [
        (ARCS.encode("cp1252"), NODES, "line 2 is not UTF-8"),
        (ARCS.replace("\nKöln", "\nKÖLN"), NODES, "read node 'KÖLN' as 'Köln'"),
        (unicodedata.normalize("NFD", ARCS), NODES, "read node"),
        (ARCS + "Total,,1248.5,,\n", NODES, "ignored line 4"),
        (ARCS, NODES + "Total,3.5,9\n", "ignored line 5"),
        (headed(ARCS, lambda h: h + "\n,,EUR,t,"), NODES, "ignored line 2"),
        (ARCS.replace("\n", ",x\n").replace("gain,x", "gain,colour"), NODES, "column 'colour'"),
        (ARCS.replace("\n", ",x\n").replace("gain,x", "gain,"), NODES, "number 6"),
        (ARCS, NODES.replace("\n", ",7\n").replace("e,7", "e,capacity"), "no use"),
        (ARCS.replace("4000,1", "4000"), NODES, "line 3 has fewer cells"),
    ],
)
def test_what_is_ignored_or_guessed_is_reported(network, arcs, nodes, message):
    with pytest.warns(nl.InputWarning, match=re.escape(message)):
        assert network(arcs, nodes) == CLEAN


def test_likely_slips_are_reported(network):
    with pytest.warns(nl.InputWarning, match="no arc touches node 'Le Man'"):
        network(nodes=NODES.replace("Mans", "Man"))
    with pytest.warns(nl.InputWarning, match="line 3: an empty cost counts as 0"):
        network(ARCS.replace("-2", ""))


@pytest.mark.parametrize(
    ("arcs", "nodes", "message"),
    [
        ("from;to;cost\nKöln;Zürich;1.250\nKöln;Le Mans;1", NODES, "line 2: cost '1.250' could"),
        ('from,to,cost\nKöln,Zürich,"1,250"\nKöln,Le Mans,1', NODES, "line 2: cost '1,250' could"),
        (european(ARCS).replace("0,95", "0.95"), NODES, "has a decimal point, but"),
        (ARCS.replace("0.95", "0,95"), NODES, "line 2 has 6 cells"),
        (ARCS.replace("-2", "n/a"), NODES, "a.csv: line 3: cost is 'n/a'"),
        (ARCS.replace("4000", "-"), NODES, "line 3: capacity is '-'"),
        (ARCS.replace("4000", "-1"), NODES, "line 3: the capacity -1 is below"),
        (ARCS.replace("Le Mans", ""), NODES, "line 3: to is empty"),
        (ARCS.replace("Zürich", '"Zürich'), NODES, "line 2: a quotation mark is left open"),
        (ARCS.replace("gain", '"gain'), NODES, "line 1: a quotation mark is left open"),
        (ARCS.replace("gain", "weight"), NODES, "'cost' and 'weight' both mean weight"),
        (ARCS.replace("capacity", "capacity:oil"), NODES, "cannot be by commodity"),
        (ARCS.replace("from", "whence"), NODES, "no header has the columns tail"),
        (ARCS, NODES + "Köln,1,\n", "b.csv: line 5 repeats the node of line 3"),
    ],
)
def test_errors_name_the_place(network, arcs, nodes, message):
    with pytest.raises(nl.InputError, match=re.escape(message)):
        network(arcs, nodes)


def test_options_settle_what_is_open(network):
    arcs, nodes = "from;to;cost\nа;б;1.250\n".encode("cp1251"), "node,demand\n"
    problem = network(arcs, nodes, decimal=",", encoding="cp1251")
    assert (problem.nodes, problem.weight) == (("а", "б"), [1250])
    assert network(arcs, nodes, decimal=".", encoding="cp1251").weight == [1.25]


def test_whole_labels_are_integers_and_supply_is_negative_demand(network):
    problem = network("i,j\n1,2\n1,2\n", "id,supply,demand,x,y\n1,4,1,0,2\n2,,3,,\n")
    assert (problem.edges, problem.demand) == (((1, 2, 0), (1, 2, 1)), [-3, 3])
    assert problem.positions == {1: (0, 2)}
    assert network("i,j\n01,1\n", "id,demand\n").nodes == ("01", "1")


WIDE = "from,to,capacity,cost:oil,cost:gas\na,b,4,1,2\na,b,,5,3\n"
WIDE_NODES = "node,demand:oil,demand:gas\na,-3,-2\nb,3,2\n"
LONG = "from,to,commodity,capacity,cost\na,b,oil,4,1\na,b,oil,,5\na,b,gas,4,2\na,b,gas,,3\n"
LONG_NODES = "node,commodity,demand\na,oil,-3\na,gas,-2\nb,oil,3\nb,gas,2\n"


def test_commodities_by_column_or_by_row(network):
    problem = network(WIDE, WIDE_NODES)
    assert nl.solve(problem).objective == 8
    assert problem == network(LONG, LONG_NODES) == network(WIDE, LONG_NODES)
    with pytest.warns(nl.InputWarning, match="oil, gas are read as commodities"):
        assert network(WIDE.replace(":", "_"), WIDE_NODES.replace(":", "_")) == problem
    with pytest.raises(nl.InputError, match="line 2: capacity differs"):
        network(LONG.replace("gas,4", "gas,5"), LONG_NODES)


def test_an_arc_without_a_row_for_a_commodity_is_closed_to_it(network):
    with pytest.warns(nl.InputWarning, match="closed"):
        problem = network(LONG.replace("a,b,gas,,3\n", ""), LONG_NODES)
    assert nl.solve(problem).objective == 2 * 2 + 2 * 1 + 1 * 5


def test_synthesis(network):
    arcs = "from,to,capacity,expansion\n1,2,1,2\n2,3,,3\n"
    marked = network(arcs, "node,demand,source\n1,,yes\n2,1,no\n3,4,\n")
    assert nl.solve(marked).objective == Fraction(4, 2) + Fraction(4, 3)
    assert marked == network(arcs, "node,demand\n1,\n2,1\n3,4\n", source="1")
    assert network(arcs, "node,demand,expansion\n1,,5\n3,4,\n").producers == {1: (0, 5)}
    with pytest.raises(nl.InputError, match="needs a producer"):
        network(arcs, "node,demand\n3,4\n")


@pytest.mark.parametrize(
    ("arcs", "nodes"),
    [("arcs.csv", "nodes.csv"), ("EU-Edges.csv", "EU-Nodes.csv"), ("grid.csv", "grid_nodes.csv")],
)
def test_the_node_table_is_found_beside_the_arcs(put, tmp_path, arcs, nodes):
    with pytest.warns(nl.InputWarning, match="no node table"):
        assert not nl.read(put(arcs, ARCS)).demand.signs.any()
    put(nodes, NODES)
    assert nl.read(tmp_path / arcs) == nl.read(tmp_path) == CLEAN


def test_writing_leaves_a_stranger_s_node_table_alone(put, tmp_path):
    nodes = put("nodes.csv", "mine")
    with pytest.raises(nl.InputError, match="would replace"):
        nl.write(CLEAN, tmp_path / "arcs.csv")
    assert (nodes.read_text(), list(tmp_path.iterdir())) == ("mine", [nodes])


def test_labels_are_not_formulas(tmp_path):
    problem = nl.FlowProblem(["=1+1", "@x", "'=y", "-a"], [0, 2], [1, 3], weight="1/3")
    nl.write(problem, tmp_path / "arcs.csv")
    assert (tmp_path / "arcs.csv").read_text().split()[1:] == ["'=1+1,'@x,1/3", "''=y,'-a,1/3"]
    assert nl.read(tmp_path / "arcs.csv") == problem


def test_a_comment_that_holds_the_separator_is_no_arc(network):
    with pytest.warns(nl.InputWarning, match="ignored line 4, which begins as a comment"):
        assert network(ARCS + "# Köln, Zürich, 3\n") == CLEAN


def test_labels_that_look_like_comments_survive(tmp_path):
    problem = nl.FlowProblem(["# 1", "#2", "#"], [0, 1, 2], [1, 2, 0])
    nl.write(problem, tmp_path / "arcs.csv")
    assert nl.read(tmp_path / "arcs.csv") == problem


def test_an_invisible_character_does_not_split_a_node(network):
    with pytest.warns(nl.InputWarning, match="as 'Le Mans'"):
        assert network(ARCS.replace("Mans", "Mans\u200b")) == CLEAN
