"""The words by which files name quantities, units and errors."""

__all__: list[str] = []

UNITS = {
    "km": r"km|kms?bsl|kilomet(er|re)s?",
    "m": r"m|masl|mbsl|met(er|re)s?",
    "km/s": r"(km|kilomet(er|re)s?)(p|per)?(s|sec|seconds?)1?",
    "m/s": r"(m|met(er|re)s?)(p|per)?(s|sec|seconds?)1?",
    "g/cm3": r"(g|gm|gr|grams?)(per)?(cm3|cc|cubiccentimet(er|re))",
    "kg/m3": r"(kg|kilograms?)(per)?(m3|cubicmet(er|re))",
    "%": r"%|percent(age)?|pct|perc",
    "fraction": r"fraction(al)?",
    "degrees": r"°[en]?|deg(rees?)?(e|n|east|north)?|dd",
    "degrees_west": r"°w|deg(rees?)?(w|west)",
    "degrees_south": r"°s|deg(rees?)?(s|south)",
    "s": r"sec|seconds?",
    "ft": r"ft|feet",
}
_SPELLINGS = {
    "longitude": "lon long longitude longitudes lng lons stlo evlo xlon lange laenge longitudine longitud",
    "latitude": "lat latitude latitudes lats stla evla ylat breite latitudine latitud",
    "colatitude": "colat colatitude",
    "x": "x easting east utmx xutm",
    "y": "y northing north utmy yutm",
    "depth": "depth depths dep evdp tiefe profondeur profondita top topdepth depthtop ztop",
    "bottom": "bottom botdepth zbot zbottom",
    "radius": "radius",
    "value": "z v val value values data band1 var grid field result velocity vel speed",
    "moho": "moho zmoho mohodepth mohorovicic mohotiefe mohoz",
    "conrad": "conrad zconrad uclc conraddepth",
    "basement": "basement basementdepth",
    "lab": "lab labdepth lithosphereasthenosphere lithospherebase baselithosphere",
    "topography": "topography topo elevation elev ele altitude alt height relief bathymetry dem stel hohe",
    "thickness": "thickness thick h thk crustalthickness",
    "vp": "vp p alpha pvel compressional",
    "vs": "vs s beta svel shear",
    "vpvs": "vpvs kappa k κ",
    "density": "density rho dens ρ",
    "dvp": "dvp dlnvp dvpvp δvp δlnvp δvpvp",
    "dvs": "dvs dlnvs dvsvs δvs δlnvs δvsvs",
    "vpv": "vpv",
    "vph": "vph",
    "vsv": "vsv",
    "vsh": "vsh",
    "magnitude": "magnitude mag ml mw mb",
    "time": "time datetime origintime utc timestamp",
    "date": "date",
    "label": "label station sta stn name code site stationcode stationname stationid kstnm",
    "network": "network net networkcode",
    "plate": "plate platename",
    "segment": "segment",
    "crs": "crs",
    "kind": "kind",
    "outline": "outline",
    "synthetic": "synthetic",
}
QUANTITIES = {word: quantity for quantity, words in _SPELLINGS.items() for word in words.split()}
FILLERS = (
    "depth to of the in below above sea level bsl asl msl wave velocity vel speed ratio discontinuity "
    "boundary interface crustal crust average avg av ave mean station sta event decimal wgs84 surface "
    "ground from isotropic iso voigt value est estimate estimated observed obs layer e n"
)
ERRORS = {
    **dict.fromkeys(["err", "error", "errors", "sigma", "σ", "std", "sd", "stdev", "stddev"], "error"),
    **dict.fromkeys(["unc", "uncert", "uncertainty", "±"], "error"),
    "minus": "minus",
    "plus": "plus",
}
SHORT_ERRORS = {
    **dict.fromkeys(["dh", "δh", "herr"], "thickness"),
    **dict.fromkeys(["dk", "δk", "δκ", "kerr", "dkappa", "dvpvs"], "vpvs"),
    "dmoho": "moho",
}
RELATIVE = r"perturb|anomal|deviation|variation|relative"
# What a description may be of, although it speaks of a wave or of the Moho. The first that fits wins.
OTHER_QUANTITIES = (
    ("qp", r"\bqp\b|(compressional|\bp wave).*(quality|\bq\b)"),
    ("qs", r"\bq(s|mu)\b|(shear|\bs wave).*(quality|\bq\b)"),
    ("q", r"quality factor|^q\b"),
    ("attenuation", r"attenuation"),
    ("modulus", r"modulus"),
    ("anisotropy", r"^(\w+ ){0,3}anisotropy|splitting|fast (axis|direction)"),
    ("temperature", r"^(\w+ ){0,2}temperature"),
    ("gradient", r"^(\w+ ){0,3}gradient"),
    ("uncertainty", r"^(\w+ ){0,3}(uncertainty|standard deviation|error)"),
    ("resolution", r"^resolution|resolution$|hit count|ray (density|count|coverage)"),
    ("gravity", r"^(\w+ ){0,2}(bouguer|free air|gravity anomaly)"),
)
# CF's standard names.
STANDARD_NAMES = {"surface_altitude": "topography", "ground_level_altitude": "topography"}
# Looser signs, for a description or a file's name. The first that fits wins.
HINTS = (
    ("vpvs", r"vp ?(over |to )?vs|kappa"),
    ("dvp", r"\bd(ln)?vp\b"),
    ("dvs", r"\bd(ln)?vs\b"),
    ("thickness", r"crust\w* ?thick|thickness of (the )?crust|^thickness"),
    ("vsv", r"\bv?sv\b|(shear|\bs wave|\bvs\b).*vertically polar|vertically polari\w+ (shear|s wave)"),
    (
        "vsh",
        r"\bvsh\b|\bsh (wave|vel)|(shear|\bs wave|\bvs\b).*horizontally polar|"
        r"horizontally polari\w+ (shear|s wave)",
    ),
    (
        "vpv",
        r"\bvpv\b|\bpv (wave|vel)|(compressional|\bp wave|\bvp\b).*vertically polar|"
        r"vertically polari\w+ (compressional|p wave)",
    ),
    (
        "vph",
        r"\bvph\b|\bph (wave|vel)|(compressional|\bp wave|\bvp\b).*horizontally polar|"
        r"horizontally polari\w+ (compressional|p wave)",
    ),
    ("vp", r"\bvp\b|\bp ?(wave|vel|mod)|\bpg\b|compressional|\bp$"),
    ("vs", r"\bvs\b|\bs ?(wave|vel|mod)|\bsg\b|shear|\bs$"),
    ("density", r"density|\brho\b"),
    ("conrad", r"conrad"),
    ("moho", r"moho"),
    ("basement", r"basement"),
    ("lab", r"\blab\b|lithosphere asthenosphere"),
    ("topography", r"topo|srtm|gebco|\bdem\b|relief|elevation|bathym|altitude"),
)
# The s of a unit, which is no S wave.
SECONDS = r"(?<![a-z])[kun]?m ?(/|per |\.)? ?s(?![a-z]|.wave)|[(\[]s[)\]]"
