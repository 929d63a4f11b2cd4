"""Products, their routings, and the setups between them."""

from dataclasses import replace

from twin.files.tables import cells
from twin.files.tables.columns import Column, Layout
from twin.files.tables.numbers import UNIT_WORDS
from twin.files.vocabulary import (
    KIND,
    PRODUCT,
    PRODUCT_WORDS,
    STATION,
    STATION_WORDS,
)
from twin.files.workbook import syntax
from twin.files.workbook.layouts.wording import AFTER_WORDS, DURATION_HELP

PRODUCTS = Layout(
    "products",
    (
        Column(
            "id",
            cells.text,
            f"product {PRODUCT_WORDS}",
            required=True,
            help="Each station's column holds the time for one piece; empty skips the station. "
            f"{DURATION_HELP}",
        ),
        Column(
            "family",
            syntax.read_spelling,
            "productfamily setupfamily group",
            help="Products of one family share their setups.",
        ),
        replace(KIND, help="Add a second row with kind return if a return takes other times."),
    ),
    "product models times processingtimes items",
)
PRODUCT_LIST = replace(
    PRODUCTS,
    columns=(
        *PRODUCTS.columns,
        STATION,
        Column(
            "time", cells.work_time, "processingtime processing duration cycletime runtime", required=True
        ),
    ),
)
ROUTED_PRODUCT = Column(
    "product",
    cells.text,
    f"{PRODUCT_WORDS} productno productnumber itemnumber itemid partid articleno articlenumber material "
    "materialno materialnumber artikel routingno routing id",
    help="Whose routing this row belongs to. Leave it empty for a job's own steps.",
)
ROUTINGS = Layout(
    "routings",
    (
        ROUTED_PRODUCT,
        replace(KIND, help="Rows with kind return give the product's returns a routing of their own."),
        Column(
            "job",
            cells.text,
            "jobid jobno jobnumber orderid orderno ordernumber ordernr workorder",
            help="For a job's own steps, in place of its product's.",
        ),
        Column(
            "sequence",
            cells.number,
            "seq sequenceno seqno sequencenumber sequenceid operationno opno operationnumber "
            "opnumber operationnr opnr operationsequence operationseq opseq oprseq stepno "
            "stepnumber stepnr steporder position pos reihenfolge",
            help="A step waits for those with lower numbers.",
        ),
        Column(
            "step",
            syntax.read_step,
            "stepid stepname operation operationid operationcode operationname op opcode opname "
            "task activity process processstep operationactivity vorgang arbeitsgang",
            help="Rows of one step are alternatives: it is done at any one of their stations.",
        ),
        replace(
            STATION,
            synonyms=f"{STATION_WORDS} machineno machinecode workcenterno workcentreno workcenterid "
            "workcentreid workcentercode workcentrecode resourceid wc workctr machinecenter "
            "equipment arbeitsplatz maschine",
            may_be_empty=True,
        ),
        Column("time", cells.length, help=f"For one piece; it may have decimals. {DURATION_HELP}"),
        Column("fixed", cells.length, help="For the whole lot, whatever its quantity."),
        Column("setup", cells.length, help="From anything else, where the setups sheet has no entry."),
        Column("wait", cells.length, help="How long the job rests afterwards, through closed hours too."),
        Column(
            "after",
            syntax.read_ids,
            f"{AFTER_WORDS} afterstep aftersteps previous previousstep previousoperation "
            "previousoperationno blockedby",
            help="The steps that it waits for, as 'cut, drill', in place of its sequence number.",
        ),
        Column(
            "fail_chance",
            cells.share,
            "fails fail failure failures failrate failurerate failurechance chanceoffailure reject rejects "
            "rejectrate defectrate defects fehlerquote",
            help="That a piece fails at the step's finish, as 0.1 or 10%.",
        ),
        Column(
            "rework_steps",
            syntax.read_ids,
            "rework reworkstep reworkroute reworkrouting reworkoperations",
            help="What a failed piece goes through, as 'repair, test'. Empty means this step again.",
        ),
        Column(
            "scrap_share",
            cells.share,
            "scrapoffailed scrapoffailures",
            help="Of the failed pieces, those that are lost.",
        ),
        Column(
            "optional",
            cells.one_of("answer", syntax.TRUTH_WORDS | {"x": True}),
            "reworkonly onlyrework onlyasrework isrework",
            help="yes for a step that is done only as rework.",
        ),
    ),
    "routing routes route steps operations routingsheet routinglines routingsteps routingoperations",
)
_read_time_unit = cells.one_of("time unit", UNIT_WORDS)
# Read on a routing sheet, but never written.
ROUTING_EXTRAS = (
    PRODUCTS.columns[1],
    Column("rate", cells.number),
    Column("move", cells.length),
    Column("first_pass_yield", cells.share, "fpy firsttimeyield firsttimethrough rightfirsttime passrate"),
    Column("final_yield", cells.share),
    Column("scrap_rate", cells.share, "scrap scrapfactor scrappct scrappercent operationscrap ausschuss"),
    Column("rework_rate", cells.share, "reworkpct reworkpercent nacharbeitsquote"),
    Column("is_fixed", cells.one_of("answer", syntax.TRUTH_WORDS), "isfixedtime"),
    Column("per", syntax.read_basis, "basis timebasis timeper basequantity baseqty perquantity perqty"),
    Column("time_unit", _read_time_unit, "unit uom timeuom unitoftime zeiteinheit"),
    *(
        Column(f"{field}_time_unit", _read_time_unit, f"{field}unit {field}timeuom {field}timeunitofmeascode")
        for field in ("setup", "run", "wait", "move")
    ),
)
# The fields whose headers are read word by word, with their units.
FIGURES = frozenset({"time", "rate", "fixed", "setup", "wait", "move"})
PRECEDENCE = Layout(
    "precedence",
    (
        PRODUCT,
        replace(KIND, help="Rows with kind return replace the product's other rows for its returns."),
        Column(
            "before", cells.text, "first predecessor from", refers="station", help="This station comes first."
        ),
        Column("after", cells.text, "then successor to", refers="station"),
    ),
    "precedences",
)
SETUP_FROM = Column(
    "from",
    cells.text,
    "fromproduct fromfamily fromto before previous",
    required=True,
    refers="label",
    help="The product or family before, alone or with :order or :return.",
)
SETUP_LIST = Layout(
    "setups",
    (
        STATION,
        SETUP_FROM,
        Column("to", cells.text, "toproduct tofamily after next", required=True, refers="label"),
        Column(
            "setup",
            cells.duration,
            "setuptime time duration changeover changeovertime value",
            required=True,
            help=DURATION_HELP,
        ),
    ),
    "setup setuptimes setupmatrix changeovers changeover",
)
