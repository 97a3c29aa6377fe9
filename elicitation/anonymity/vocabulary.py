"""Words that stand in or beside names without giving anyone away. All are in lower case, without accents."""


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


# Masked with the name that follows, because a title narrows down who is meant.
TITLES = _words("dame dipl doctor dott dr dra drs frau herr ing ir miss mme mr mrs ms mx prof professor rev sir")

# Not masked alone, unless a name ends in one. Le, Du, Di, Al and Ben are left out, since they are names as well.
PARTICLES = _words(
    "abu and bin bint da das de degli dei del della den der dos el het ibn la las los of op st ten ter the und van "
    "vom von zu zur ابن ابو بن بنت عبد בן בת"
)

# Never masked alone: degrees, and what a seat on a panel or a shared mailbox is called.
LABELS = TITLES | _words(
    "admin analyst assessor ceng consultant contact engineer esq expert group ii iii info jr mail manager member msc "
    "office operator panel panelist panellist participant phd reviewer specialist sr team"
)

# English words that are also names. In lower case they are taken for the word.
ORDINARY = _words(
    """
    air alpha am amber an angel apple arch archer are art as ash at august autumn aviation back bacon bailey baker ball
    ban bank banks bar barber bark barn baron barrow bass batch bates bay be beach beam bean bear beard beck bell bench
    bent berry best beta bill bird bishop black blade blank block bloom blue board bob bold bolt bond bone book boom
    boot booth born bound bow bower box bradford branch brand brass brewer brick bridge bridges bright brook brooks
    brown brush buck bud bull burden burn burns burr bush butler button cable call camp can cannon car card carpenter
    carrier carry carter case cash castle chain chalk chamber chambers chance chase cheng cherry chief child chin chip
    christian chuck church civil clay clear cliff close cloud coal coffin cold cook cool cooper cope core corner cotton
    couch course court cox crane creek crew crook cross crow crystal curry daily daisy dale dam dance dark data dawn day
    dean deep delta design dew diamond do dock don door dot dove down downs drew driver drum duke dyke early earth east
    easy edge elder energy england english even faith fair fall falls fan far farmer fast fear fell fern ferry field
    fields finch fine fire first fish fisher fleet flint flood flower flowers ford foreman forest fort fortune forward
    foster fountain fox frank free french friend frost fry fuller gale gamble gamma garden gardener gas gate gates gene
    german gill glass glen go gold golden good gore grace grain grand grant grass grave graves gray green grey gross
    ground grove guard guest gun guy hail hale hall hammer hand hang hard hardy hare hart hatch hawk hay hazard hazel he
    head health heap heart heath heather hedge her high hill hills him hold holder holland holly home hood hook hope
    horn house how hull hunt hunter hurt in iris iron is it ivy jack jade jay jet job joy judge june just keen key keys
    kind king kit knight lake lamb lance land lane large last law lead leaf lean lee light lily line link lion little
    lock long lord love low luck lucky main maintenance major man manner many march marine mark marks marsh marshal
    mason mass masters mat max may me mead meadow mean merit mile miles mill miller mills min miner minor moody moon
    moor more morning moss most much my near nest new newton nick night no noble noon north nuclear oak ocean odd old
    olive on operations or page paint palm park parks pascal pass pat patch patience pay peace peak pearl peel peer pen
    penny pepper pick pierce pike pilot pine ping pipe piper pitch plant plum pond pool poor pope port porter post pot
    potter power powers press price pride priest prime prince prior process pump quality quick race rail rain ram rand
    random rank rash ray read reading ready real red reed reeves regulator research rest rice rich ride rider ridge ring
    risk river rivers road rob robin rock rod roll roof root rose round row ruby rule run rush rust safe safety sage
    salmon salt sample sand sands sandy savage say sea seal second see sell senior service shaw shear sheet shell
    shepherd shield shields ship shore short silk silver sing singer sky slack slate slow small smart snow so soar son
    song soon south spark sparks speed spike spring springer stack staff stage stall stamp stand star stark state steel
    steep stern still stock stone stop storm story strain strand strange stream street strong sue summer summers sun
    sung sunny swan sweet swift systems tan tank tanner temple test than the thin thorn tide till tin to toll ton top
    tower town townsend train tree trip true turner us vale valley van vendor victor violet wade wait walker wall walls
    ward ware warren watch water waters watt watts way we weather weaver web weeks weight weir weld well wells west
    wheat wheeler white wild will win wind wine wing winter winters wise wolf won wood woods wool work worth yard yet
    you young
    """
)

# In Chinese, Japanese and Korean a surname of one character is a name only when one of these follows it.
HONORIFICS = _words(
    "先生 女士 小姐 老师 老師 教授 博士 主任 经理 經理 工程师 工程師 部長 課長 さん さま 様 氏 くん "
    "교수 박사 선생 위원 부장 과장 팀장 씨 님"
)

# Arabic and Hebrew join "and", "to", "with" and the like to the front of a name.
ARABIC_PREFIXES = "وفلبك"
HEBREW_PREFIXES = "ולבשמהכ"
# The commonest case endings of names in Cyrillic.
CYRILLIC_ENDINGS = _words("а я у ю е ы и ом ем ым им ои еи ого ому")
