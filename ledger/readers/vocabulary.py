"""The words of memos, for telling where two that were glued together part, and a word in capitals from a symbol."""

_JOINING = """
a an and any are as at be been but by each for from has have in into is its less of on or per plus subject than that
the their this to under until was were which will with
"""
_OTHERS = """
about above accelerate accelerated acceleration accept accepts according accordingly accrues acquired acquisition
action add added addition additional adjust adjusted adjustment adjustments advance advanced advise after again
against agent agreement all allocation allocations already also always american amount amounts announce announced
another anticipated applicable applies apply appropriate approval approved approximately april arrange article
assigned assignees assignment assignments august available background based basis became because become becomes
before began begin beginning begins behind being below beneficial between board both bought broker business buy
calculated calculation call called calls can cancellation cancelled cannot capital
capitalisation buys fourth lapse lapsed lapses latter unbundling carry cash cent cents change
changed changes class cleared clearing close closed closes closing combination commencing common company completed
component components concerning consideration considerations consolidated consolidation consolidations consummated
contact continue contract contracts converted corporate corporation correct corrected correction could current
currently cusip cusips customer customers date dates day days deal december decimal declared delay delayed deliver
deliverable deliverables delivered delivers delivery depositary described determination determine determined
disclaimer distribute distributed distribution divide divided dividend dividends dividing divisor do does dollar
dollars doubled due during earlier early effect effective either elect electing election end ended ends equal equals
equivalent estimate event every ex example exception exchange excluding exercise exercised exercisers exercises
existing expected expiration expirations expire expired expires expiry extensions factor falls february fee fees
fictional figures final first fixed flex follow following follows formula forward four fraction fractional fractions
friday fund further future futures get gets given gives go goes grow had half held here hold holder holders holding
holds however if immediately included includes including increased indicated information instead interest issue
issued issuer it january july june keep keeps known last later layout lieu lifted like listed listing longer made
make makes march market mature maturities maturity may meeting member members memo memos merged merger monday money
month months more move moved moves multiplied multiplier must name national nearest net never new next no none
normal not note nothing notice november now number numbers obligations occ occur october off offer old once one only
onto open opened opening opens option options ordinary original other otherwise our out outstanding over own paid
part pay payable payment pays pending penny period place places plan please portion position positions premium price
priced prices pricing processing product proposed provided published purchase purpose purposes pursuant put puts
quarter questions ratio receipts receive received receives reconstruction record reduce reduced reduction regarding
regular remain remained remains reminder removed repost require result reverse revised right rights root rounded
rounding rule same saturday schedule second section securities security see september series service services set
settle settled settlement settlements settles shall share shareholders shares should since single so special split
splits standard start starting stay stays still stock strike strikes subscription such sunday symbol symbols table
take takes tender term terminated terms them then there therefore these they third those three threshold thresholds
through thursday ticker time times today together total trade trades trading transaction treated treatment tuesday
two unchanged underlying undetermined unit units unless up update updated upon us use used uses using value valued
vary vote voted wait waits warrant warrants way we wednesday what whatever when where whether while who whole whose
withholding withholdings within without would year yet yield yields you zero
"""
_ACRONYMS = """
ADR ADS AG AM CBOE CDT CST CT CUSIP CVR DTC DTCC EDT EST ET ETF ETN FINRA FLEX INC IRS LEAPS LLC LP LTD NASDAQ NSCC
NV NYSE OCC OTC PLC PM REIT SA SE SEC TBA TBD UK US USA USD WI
"""

JOINING = frozenset(_JOINING.split())
"""No sentence or value ends with one of these."""
WORDS = JOINING | frozenset(_OTHERS.split())
ACRONYMS = frozenset(_ACRONYMS.split())
SECURITIES = (
    r"(?:(?:deposit(?:[ao]ry)?|trust|rights|warrant|listing) (?:agreement|plan)|[AG]D[SR]s?|program(?:me)?|facility"
    r"|fund|ET[FN]s?|trust|partnership|listing|registration|trading|rights|warrants|units|notes|shares|receipts)"
)
"""A pattern for the things whose termination ends a security, and calls no action off."""
