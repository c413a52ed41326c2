"""How OCC's prose says things. To teach the reader a wording, add a pattern here, and a sentence to `reads`."""

from ledger.readers.dates import DATE
from ledger.readers.figures import NUMBER, TICKER
from ledger.readers.occ.fields.roots import VERB
from ledger.readers.vocabulary import SECURITIES
from ledger.readers.wording import ANYTHING, Wording, either, up_to
from ledger.venues.occ import ROOT

DAY = f"(?P<day>{DATE})"
SYMBOL = f"(?-i:{ROOT})"
HOLD_UP = r"(?:delay|defer|postpon|suspend)\w*"
SETTLE = r"settle\w*"
BROKER_TO_BROKER = r"broker[ -]+to[ -]+broker"
ACCELERATE = r"(?:advanc|accelerat|mov|brought forward|shorten)\w*"
EXPIRE = r"(?:expire|mature)"
ACTION = r"(?:merger|agreement|transaction|split|distribution|dividend|adjustment|spin-?off)"
CALLED_OFF = r"(?:terminated|cancel+ed|withdrawn|abandoned|called off|rescinded)"

# Time and mood.

CONDITIONAL = Wording(
    r"\b(?:if(?! any)|should|in the event|unless|might|could)\b",
    r"(?-i:\bmay\b|\bMAY\b(?! \d))",
    needs="if|should|in the event|unless|might|could|may",
    reads="Settlement may be delayed.",
    not_this=("It is delayed from May 8.", "less fees, if any"),
)
SOMEDAY = Wording(r"\b(?:once|when|until|upon|as soon as)\b", reads="Settlement resumes once the amount is known.")
SINCE = Wording(
    rf"\b(?:from|effective|beginning|starting|commencing|since|as of|on (?:and|or) after|between)(?: on| with)? {DAY}",
    reads="Effective March 16, 2022, exercises settle broker to broker.",
)
UNTIL = Wording(rf"\b(?:to|through|until|and)(?: and including)? {DAY}", reads="from May 6, 2016 through May 9, 2016")
AFTER = Wording(rf"\b(?:after|later than|beyond) {DAY}", reads="Series that expire after 6-19-2015")

# Delayed settlement.

DELAYED = Wording(
    rf"\b{HOLD_UP}\b.{{0,160}}\b{SETTLE}",
    rf"\b{SETTLE}\b.{{0,200}}\b{either(HOLD_UP, 'on hold', 'held back', 'will wait')}",
    rf"\bhold(?:s|ing)? back\b.{{0,60}}\b{SETTLE}",
    r"\bthe delay\b|\bwith(?:hold|held) settlement|\bnot (?:be )?settled? until\b",
    rf"^delivery\b.{{0,60}}\b{HOLD_UP}",
    needs="delay|defer|postpon|suspend|hold|held|wait|until",
    reads=("OCC will delay settlement of the cash portion.", "Settlement of exercises is deferred."),
    not_this="The shares will settle through NSCC.",
)
NOT_DELAYED = Wording(
    r"\b(?:not|no|without)(?: be| been| subject to| any| further)* (?:delay|defer)",
    r"'s settlement|settlement (?:with|of (?:the |a )?(?:lawsuit|litigation|claim))",
    needs="delay|defer|settlement",
    reads=("Settlement will not be delayed.", "The vote was delayed by the settlement of a lawsuit."),
)
LIFTED = Wording(
    rf"no longer {up_to(3)}(?:delay|defer)",
    r"\bdelay\w*\b.{0,80}\b(?:lifted|ended|ends|will end|removed|is over|released)\b",
    rf"\b(?:lift|end|remov|releas)\w* {up_to(2)}delay",
    rf"\bsettlement\b.{{0,80}}\bresum|\bresum\w+ {up_to(2)}settlement",
    needs="delay|defer|resum",
    reads="ZA futures are no longer subject to delayed settlement, effective March 10, 2017.",
)
DELAYED_SINCE = Wording(
    rf"\b{HOLD_UP} (?:settlement )?(?:since|from|(?:effective|beginning|on)) {DAY}",
    reads="Having been subject to delayed settlement since March 8, 2017, they no longer are.",
)
WAS_DELAYED = Wording(
    rf"\b(?:was|were|had been) {up_to(2)}(?:delay|defer|suspend|held)|\bOCC (?:had )?delayed\b",
    reads="Settlement was delayed from May 6, 2016.",
)
HAS_BEEN_DELAYED = Wording(
    rf"\b(?:has|have) been {up_to(2)}(?:delay|defer|suspend)|\bhas delayed\b",
    needs="delay|defer|suspend",
    reads="Settlement of ZA1 exercises has been delayed since that date.",
)
STILL = Wording(
    r"\b(?:continue|remain|still)", needs="continue|remain|still", reads="The ZB component will remain delayed."
)
FRACTION = Wording(r"in[ -]lieu|fraction", reads="until the cash in lieu is determined")
PARTS = Wording(
    rf"(?:\bof the|^the) (?P<parts>(?:(?:(?-i:{TICKER})|cash)(?:,? and |, )?){{1,6}}) (?:component|portion)"
    r"(?!s? (?:will )?settle)",
    reads="OCC will delay settlement of the ZB and cash components.",
    not_this="The ZB component will settle through NSCC.",
)
THE_CASH = Wording(r"^(?:all of |only )?the cash\b|\bof the cash\b", reads="Settlement of the cash is delayed.")

RESTRICTS_SETTLEMENT = Wording(
    r"^(?=.*\b(?:exercis|assign))(?=.*\b(?:settle|deliver|paid))(?!.*\b(?:adjust|threshold|by exception))"
    r".*\b(?:not|nothing|cannot|until|directly)\b",
    needs="exercis|assign",
    reads="Nothing will be delivered on any exercise until further word.",
    not_this="Exercises will settle through NSCC.",
)
"""A doubt if the terms have neither a delay nor a method of settlement."""

# The method of settlement.

BY_BROKERS = Wording(BROKER_TO_BROKER, needs="broker", reads="Exercises will settle on a broker to broker basis.")
NOT_BY_BROKERS = Wording(
    r"\bnot (?:be |currently |yet |subject to |settled? |on a )*broker", reads="They will not settle broker to broker."
)
BACK_TO_CLEARING = Wording(
    r"no longer (?:be |settled? |subject to |on a |as |via )*broker",
    rf"{BROKER_TO_BROKER}\b.{{0,60}}\b(?:will end|ends|ended|lifted|cease|terminated|discontinued)",
    r"\b(?:resum|again|revert|return)\w*\b.{0,60}\b(?:NSCC|National Securities)|\bNSCC\b.{0,40}\b(?:again|resum)",
    reads="Exercises will again settle through NSCC.",
)

# Expiry.

ACCELERATED = Wording(
    either(
        rf"\b{ACCELERATE}\b{ANYTHING}\bto",
        r"\b(?:accelerated|advanced) on",
        rf"\b(?:now|instead) {EXPIRE} on|\b{EXPIRE} (?:instead|early) on|\ball {up_to(2)}series will expire on",
    )
    + f" {DAY}",
    needs="advanc|accelerat|mov|brought forward|shorten|expire|mature",
    reads=("The maturity date will be accelerated on March 10, 2017.", "Expirations are advanced to 6-19-2015."),
    not_this="The offer was extended to March 10, 2017.",
)
ACCELERATED_SOMEDAY = Wording(
    rf"\b(?:advanc|accelerat)\w*\b{ANYTHING}\b(?:to be (?:determined|announced)|later date|not yet (?:known|set))",
    needs="advanc|accelerat",
    reads="The futures will be accelerated on a date to be determined.",
)
OF_SERIES = Wording(
    r"^(?!.*\b(?:offer|rights|warrants)\b(?!.*\b(?:series|options)\b)).*\b(?:expir|matur|series|futures)",
    needs="expir|matur|series|futures",
    reads="All series will expire early.",
    not_this="The offer will expire on March 10, 2017.",
)
RIGHTS_EXPIRE = Wording(
    rf"(?:\brights?\b(?:[^.]|\.\d){{0,120}}?\b(?:expir|laps)\w*|\bexpiration(?: date)?:)(?:[^.$]|\.m\.){{0,80}}?{DAY}",
    needs="expir|laps",
    reads=("The rights are expected to expire on November 7, 2014.", "EXPIRATION: 5:00 p.m. on November 7, 2014"),
)

# The action itself.

UNDELIVERED = Wording(
    r"no longer (?:call for|require) (?:the )?delivery of",
    needs="no longer",
    reads="The options are adjusted to no longer call for the delivery of the shares.",
)
TERMINATED = Wording(
    rf"\b{ACTION}\b[^.]{{0,80}}\b(?:has|have|was|is|been) (?:been )?{CALLED_OFF}",
    rf"\b(?:terminated|cancel+ed|abandoned|called off|termination of) (?:the|their|its) {up_to(3)}{ACTION}",
    r"\badjustment\b[^.]{0,80}\bwill (?:not|no longer) (?:occur|take (?:place|effect)|be made)",
    r"\bdecided not to proceed",
    needs="terminat|cancel|withdrawn|abandoned|called off|rescinded|will no|decided not",
    reads="The merger agreement has been terminated.",
)
_SECURITY = rf"(?:the|its|their) (?:(?!{ACTION}|of |with )[\w'-]+ ){{0,4}}{SECURITIES}\b(?! {ACTION}| offer)"
SECURITY_TERMINATED = Wording(
    rf"(?:^|, |\b(?:and|that|but|as|because) ){_SECURITY}(?: \([^()]{{1,20}}\))?"
    rf"(?: (?:for|of|with|between|governing) [^.]{{1,80}}?)? (?:has|have|was|is|were) (?:been )?{CALLED_OFF}",
    rf"\b(?:terminated|cancel+ed|termination of) {_SECURITY}",
    reads=("After the merger, the ADS program was terminated.", "Zed has terminated its deposit agreement."),
    not_this=("The distribution of the rights has been cancelled.", "Zed has cancelled the rights distribution."),
)
IN_DOUBT = Wording(
    rf"\b{either(ACTION, 'ex-date', 'effective date')}\b.{{0,60}}"
    r"\b(?:postponed|tentative|will not take place|has (?:been )?moved|not been obtained)",
    rf"\b(?:postponed|withdrawn) the {up_to(2)}{either(ACTION, 'ex-date', 'effective date')}",
    r"\bdisregard (?:this|the) memo",
    needs="postponed|tentative|will not take|moved|obtained|withdrawn|disregard",
    reads="The reverse split has been postponed.",
)

# Earlier memos.

CITATION = Wording(
    r"\bmemo(?:s|randum)?\s(?:(?:no\.?|number)\s)?#?\s?(?P<numbers>\d{4,6}(?:(?:,\s|,?\sand\s|/)#?\d{5,6})*)\b(?![/-]\d)",
    needs="memo",
    reads="(See OCC Information Memos #49584 and #49590)",
)
POLICY = Wording(
    r"\brule \d|by-?laws|\bpolic(?:y|ies)\b|guidelines?\b",
    needs="rule|law|polic|guideline",
    reads="Pursuant to OCC Rule 807",
)
ADJUSTED_ON = Wording(
    rf"\badjust(?:ed|ment)(?:\s[\w']+){{0,4}}?,?\s({DATE})",
    rf"\bon\s({DATE}),{ANYTHING}were\sadjusted",
    needs="adjust",
    reads=("The options were adjusted on November 12, 2021.", "On May 8, 2017, ZA options were adjusted."),
)

# Terms said again in prose, which must agree with the fields.

MOVED = Wording(
    rf"(?:\b(?P<old>{SYMBOL}) {VERB}|(?:option|futures) (?:root|symbol) will be) (?P<new>{SYMBOL})\b",
    needs="chang|becom|became|remain|consolidat|symbol will be|root will be",
    reads="Option symbol ZA will change to ZB.",
)
DELIVERS = Wording(
    rf"\bdeliver(?:ables?|s|y of|ed)?\b|\bcalls? for\b(?! no)|\beach {up_to(2)}contract will\b",
    needs="deliver|call|contract will",
    reads="Each contract will call for 5 shares.",
)
NOT_ADJUSTED = Wording(
    r"^.*\b(?:is|are|will) not (?:being |be )?(?:adjusted|affected)\b.*",
    needs="adjusted|affected",
    reads="Note: ZA1 options, which deliver 100 ZA and 17 ZAW, are not being adjusted.",
)
DELIVERED_FIGURE = Wording(
    rf"\$({NUMBER})(?! (?:million|billion|exercise|threshold|in[ -]the))",
    # After a capitalised word, a number is part of a name, as in Caspian 30 Index Shares.
    rf"(?<=\s)(?-i:(?:[a-z]+|OF|AND|PLUS) ({NUMBER})(?: \(?[A-Z][\w.,]*\)?){{0,8}}) (?:shares|units|warrants|rights)\b",
    reads=("It delivers $7.50.", "It will deliver 5 ZA shares."),
    not_this="It delivers Caspian 30 Index Shares.",
)
PROMISE = Wording(
    rf"\bwill {up_to(2)}(?:be|become|change|include|deliver|call for|carry)\b.*\d",
    needs="will ",
    reads="The deliverable will become 50 shares.",
)
ILLUSTRATION = Wording(
    r"\bexample|\be\.g\.|\bsuppose|\bthreshold",
    needs="example|e.g.|suppose|threshold",
    reads="For example, 10 contracts deliver 50 shares.",
)
NEW_MULTIPLIER = Wording(
    r"\b(?:multiplier|unit of trading(?: for premiums)?) (?:will be|is|becomes?|changes? to|will (?:become|change to))"
    rf"(?: \w+ to)? (?P<size>{NUMBER})",
    needs="multiplier|unit of trading",
    reads="The multiplier will be 150.",
)
WITHOUT_FIGURES = {
    "strike": Wording(
        rf"\b(?:strikes?|exercise prices?) {up_to(3)}(?:halved|doubled|go (?:down|up)|cut|raised)\b",
        needs="strike|exercise price",
        reads="Strikes will be halved.",
    ),
    "contract_factor": Wording(
        rf"\b(?:positions?|contracts) {up_to(2)}(?:doubled|tripled)|\bcontracts for (?:each|every) (?:one|contract)",
        needs="doubled|tripled|contracts for",
        reads="Positions will be doubled.",
    ),
    "settlement": Wording(
        r"\bNSCC\b.{0,20}\bno longer accept", needs="nscc", reads="NSCC will no longer accept these exercises."
    ),
    "series": Wording(
        rf"\bapplies only to {up_to(2)}series", needs="applies only", reads="This applies only to the January series."
    ),
}
"""Changes that accounting cannot see, each with the term that a step must then have."""
ADDS_TO_DELIVERABLE = Wording(
    r"\b(?:in addition|additionally|also)\b.{0,80}\b(?:dollars per contract|contingent value rights?)",
    r"\bcash (?:amount )?is (?:only )?an estimate|\bwill be cash[ -]settled",
    needs="dollars per|contingent value|estimate|settled",
    reads="In addition, each contract delivers a contingent value right.",
)
