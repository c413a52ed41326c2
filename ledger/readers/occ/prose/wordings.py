"""How OCC's prose says things. To teach the reader a wording, add a pattern here, and a sentence to `reads`."""

from ledger.readers.dates import DATE
from ledger.readers.figures import NUMBER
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
SUPPOSES = Wording(
    r"\b(?:if(?! any)|in (?:the )?(?:event|case)|unless(?! and until| otherwise)|whether)\b",
    r"(?:^|, )should\b|\bshould (?:an?|the|any|either|it|this|that)\b",
    reads="Should a Member be unable to deliver, settlement is delayed.",
    not_this="Members should note that settlement is delayed.",
)
OPEN_QUESTION = Wording(r"\bwhether ", needs="whether", reads="OCC will decide whether settlement is delayed.")
SOMEDAY = Wording(
    r"\b(?:once(?! more| again)|when|as soon as|upon(?! (?:an? |the )?(?:exercise|assignment)))\b",
    r"\b(?:after the|at that time|then)\b",
    reads="Settlement resumes once the amount is known.",
)
OPENS_WITH_SOMEDAY = Wording(r"^(?:once|when|upon|after|as soon as|at that time)\b", reads="Once known, it is paid.")
_FROM = r"(?:from|effective|beginning|starting|commencing|as of|on (?:and|or) after)"
_BUSINESS = r"(?: (?:on|with|at|as|of|the|open(?:ing)?|start|business|trade|date|exercises|activity|for|from))*"
OPENING_DAY = Wording(
    rf"^(?:{_FROM}|on(?= {DATE},? OCC will)){_BUSINESS},? {DAY}",
    reads=("Effective at the opening on May 6, 2016, it ends.", "On May 6, 2016, OCC will end it."),
)
CLOSING_DAY = Wording(rf", {_FROM}{_BUSINESS} {DAY}\W*$", reads="It ends, effective May 6, 2016.")
ON_DAY = Wording(rf"\bon {DAY}", reads="The delay ends on May 6, 2016.")
SINCE = Wording(
    rf"\b(?:{_FROM}|since|between){_BUSINESS} {DAY}",
    reads="Effective March 16, 2022, exercises settle broker to broker.",
)
PERIOD = Wording(rf"\bfrom {DATE},? (?:through|to) {DATE}", reads="from May 6, 2016 through May 9, 2016")
UNTIL = Wording(rf"\b(?:to|through|until|and)(?: and including)? {DAY}", reads="from May 6, 2016 through May 9, 2016")
AFTER = Wording(rf"\b(?:after|later than|beyond) {DAY}", reads="Series that expire after 6-19-2015")

# Delayed settlement.

DELAYED = Wording(
    rf"\b{HOLD_UP}\b.{{0,160}}\b{SETTLE}",
    rf"\b{SETTLE}\b.{{0,200}}\b{either(HOLD_UP, 'on hold', 'held back', 'will wait')}",
    rf"\bhold(?:s|ing)? back\b.{{0,60}}\b{SETTLE}",
    r"\bthe delay\b|\bwith(?:hold|held) settlement",
    r"\b(?:is|are|be|been|was|were|remains?|stays?) (?:still |also )?(?:delayed|deferred|held back)(?! (?:by|to)\b)",
    r"\bOCC (?:will|shall) (?:also |still |continue to )?(?:delay|defer)\b",
    rf"^delivery\b.{{0,60}}\b{HOLD_UP}",
    needs="delay|defer|postpon|suspend|hold|held|wait|until",
    reads=("OCC will delay settlement of the cash portion.", "Settlement of exercises is deferred."),
    not_this="The shares will settle through NSCC.",
)
WAITS = Wording(r"\bnot (?:be )?(?:settled?|delivered) until\b", reads="Exercises will not settle until it is known.")
STAYS_DELAYED = Wording(r"\bnot (?:yet |be |been )*(?:lifted|ended|removed|resume)", reads="The delay is not lifted.")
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
    r"\bwill (?:settle|pay|deliver) (?:the|all) (?:delayed|deferred)\b",
    rf"\bsettlement\b.{{0,80}}\bresum|\bresum\w+ {up_to(2)}settlement",
    r"\b(?:regular|normal) settlement\b.{0,80}\b(?:begin|start|commence)s?\b",
    needs="delay|defer|resum|regular|normal",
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
UNTIL_FRACTION = Wording(
    r"\b(?:until|pending|await\w*|while)\b.*(?:in[ -]lieu|fraction)", reads="until the cash in lieu is determined"
)
EXCEPT = Wording(r"\b(?:except|other than|apart from|excluding)\b", reads="All is delayed except the cash.")
CATCHES_UP = Wording(
    r"\b(?:exercis|assign|activity|matur).*\bwill (?:now )?(?:be )?settled? on (?:DAY|\w+ \d|\d)",
    r"\b(?:exercis|assign|activity|matur).*\bperiod of\b|\bOCC will (?:now|then) (?:require|settle|collect)",
    r"\bcash\b.*\b(?:no longer (?:has to |needs to )?waits?|released)|\beach (?:\S+ ){0,2}contract\b.*\$",
    rf"^(?!.*\b(?:not|no|until|broker|directly|instead|later|outside|hold|held|{HOLD_UP})\b)"
    rf".*\b(?:pay|settle|deliver|receive) {up_to(2)}cash\b.*\b(?:exercis|assign|activity|matur)"
    rf".*\b(?:from|between) (?:DAY|{DATE}),? (?:through|to|and) (?:DAY|{DATE})\W*$",
    reads=(
        "Exercises that were held back will settle on June 23, 2015.",
        "Members must pay the cash for activity from May 6, 2016 through May 9, 2016.",
    ),
    not_this="Members must not pay the cash for activity from May 6, 2016 through May 9, 2016.",
)
"""The exercises that waited are settled. It is no news in a memo that ends the delay in another way."""

OF_SETTLEMENT = Wording(
    r"\bsettle|\bbroker|\bNSCC|\bthe delay(?:ed cash)?\b|^delivery\b",
    r"\b(?:component|portion|exercises)\b.*\bde(?:lay|fer)",
    reads="The ZB component is delayed.",
    not_this="The vote is delayed.",
)
PROCEDURE = Wording(
    r"\b(?:delivery advice|reports?|reported|margin\w*|notify|contact\w*|questions?)\b",
    r"\b(?:customary|usual|standard) .{0,30}procedures\b|\bthis determination\b|\bin writing\b",
    reads="Activity is shown on the Broker-to-Broker Delivery Advice.",
)
SETTLES_SO = Wording(
    r"\b(?:will|shall|is|are|remains?) (?:now |no longer |again |be )*(?:settled?\b|subject to|delay)",
    reads="Under the usual procedures, they will settle broker to broker.",
    not_this="OCC will margin them until they settle.",
)
EARLIER_EXERCISES = Wording(
    r"\b(?:exercis|assign|activity|obligation)\w*\b.*\b(?:before|prior to|through DAY|up to|already)\b",
    r"\b(?:earlier|prior|previous) (?:\S+ )?(?:exercis|assign|activity|obligation)",
    reads="Exercises made before that day",
    not_this="Exercises made on or after that day",
)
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
THROUGH_CLEARING = Wording(
    r"\b(?:through|via|at|by|to) (?:the )?(?:NSCC|National Securities|CNS)",
    r"\bsettle\w* (?:as usual|normally|regular way|in the (?:usual|normal|ordinary) (?:way|manner|course))",
    reads="The ZB component will settle through NSCC.",
)
NOT_THROUGH_CLEARING = Wording(
    r"\b(?:not|cannot|no longer|ineligible|percentages|allocat\w+)\b", reads="They cannot settle through NSCC."
)
AS_USUAL = Wording(r"\b(?:as usual|as before|continues? to|still)\b", reads="ZB settles through NSCC as usual.")
NOT_BY_BROKERS = Wording(
    r"\bnot (?:be |currently |yet |subject to |settled? |on a )*broker", reads="They will not settle broker to broker."
)
NSCC_ACCEPTS = Wording(
    r"^(?!.*\bsettle).*\bNSCC\)? (?:\w+ ){0,3}accept",
    reads="NSCC will again accept the shares.",
    not_this="NSCC will again accept them for settlement.",
)
"""The reason for a change, which another sentence must state."""
BACK_TO_CLEARING = Wording(
    r"(?:no longer|cease to|stop) (?:be |settl\w+ |subject to |required? |to |on an? |as |via |through |by )*broker",
    rf"\b(?:end|lift|discontinu|terminat|remov)\w* (?:the |from )?{BROKER_TO_BROKER}",
    rf"\b(?:rather than|instead of) (?:on a )?{BROKER_TO_BROKER}",
    rf"{BROKER_TO_BROKER}\b.{{0,60}}\b(?:will end|ends|ended|lifted|cease|terminated|discontinued)",
    r"\b(?:resum|again|once more|revert|return)\w*\b.{0,60}\b(?:NSCC|National Securities)",
    r"\bNSCC\b.{0,40}\b(?:again|resum)",
    reads="Exercises will again settle through NSCC.",
)

# Exercise by exception.

_BY_EXCEPTION = r"(?:exercise[ -]by[ -]exception|ex[ -]by[ -]ex\b|automatic(?:ally)? exercis|exercised automatically)"
BY_EXCEPTION = Wording(_BY_EXCEPTION, reads="They leave Ex-by-Ex processing.")
PUT_BACK = Wording(
    r"\b(?:restor|reinstat|resum|return|re-?includ|re-?add|re-?enabl)\w*|\b(?:put|added|placed|go|goes) back\b",
    r"(?<!not )\bagain\b|\bno longer (?:be )?(?:remov|exclu|suspend|exempt)|\b(?:lifted|rescinded|added to)\b",
    r"\bnow (?:be )?(?:subject to|included)",
    reads="They will again be subject to it.",
)
TAKEN_OUT = Wording(
    r"\b(?:remov|exclu|suspen|exempt|withdraw|disabl)\w*|\btak\w+ (?:\S+ ){0,4}out\b",
    r"\b(?:not|no longer) (?:be )?(?:subject to|included|eligible|appl|exercised auto|automatically)",
    reads="They will not be subject to it.",
)
STAYS_AS_IT_IS = Wording(
    r"\bnot (?:be |been |being |yet )*(?:remov|exclu|suspend|restor|reinstat|return)",
    r"\b(?:policy|out[ -]of[ -]the[ -]money)",
    r"^(?!.*\b(?:at|with|using|under) (?:the|a|an|its) (?:\S+ ){0,4}threshold).*\bthreshold",
    reads=("They will not be removed.", "The threshold is suspended."),
    not_this="They are again subject to it at the usual threshold.",
)
FROM_EXPIRY = Wording(
    rf"{DAY},? (?:\w+ )?expir\w+",
    reads="beginning with the March 18, 2022 expiration",
)
EXPIRING_ON = Wording(rf"\bexpir\w+ (?:date )?(?:on or after|on|of) {DAY}", reads="series expiring on May 6, 2016")

# A deal's own figures.

DEAL_TERMS = Wording(
    r"\b(?:ratio|rate|consideration|for (?:each|every)|(?:per|a|each) (?:\S+ ){0,3}(?:share|unit|ADS))\b",
    reads="The final ratio is 0.04.",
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

RESCHEDULED = Wording(r"\b(?:now|new|revised|rescheduled|instead)\b", reads="The ex-date is now May 6, 2016.")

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
ADJUSTED_BEFORE = Wording(
    rf"(?:, |\(|\b(?:first|last|previously|originally|initially|already|earlier) )adjusted {up_to(3)}{DATE}",
    needs="adjusted",
    reads=("ZA1 options, first adjusted on May 8, 2017, change again.", "ZA1 options (adjusted May 8, 2017) change."),
    not_this="The options will be adjusted on May 8, 2017.",
)

RECITES_DELIVERABLE = Wording(
    r"^(?!.*\b(?:will|shall|now|instead|correct\w*)\b).*"
    r"\b(?:(?:ha(?:ve|s|d)|previously|formerly|currently) (?:been )?(?:deliver|call)|deliverable (?:was|has been)).*",
    needs="deliver|call",
    reads="ZA1 has delivered 100 ZA and $375.00 since March 18, 2015.",
    not_this="ZA1 has delivered 100 ZA, and will now deliver 50.",
)
SAME_TERMS = Wording(
    r"\b(?:same|identical) (?:new |adjusted )?(?:deliverable|terms|amount|cash|adjustment)",
    r"\b(?:deliverable|terms|amount|adjustment)\b.{0,60}\b(?:the same|identical|also appl|appl\w+ (?:also|equally))",
    reads=("ZA2D futures have the same new deliverable.", "These terms also apply to ZA2D."),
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
        r"\bNSCC\b.{0,20}\b(?:no longer|again) accept",
        needs="nscc",
        reads="NSCC will no longer accept these exercises.",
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
