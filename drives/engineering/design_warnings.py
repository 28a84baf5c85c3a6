"""Warnings about a drive that can be calculated, but lies outside what the manual recommends."""

from collections.abc import Iterator

from .basis import Basis
from .belts import Belt, profile_of
from .catalogue import Family
from .drive_setup import Setup
from .inputs import DriveInputs
from .layout import Layout
from .loads import Dynamic, cord_force_n
from .notices import Notice, gettext_noop, notice
from .other_designations import has_whole_teeth
from .timing import Rating, data_sheet

# A whole kraftband's weight, entered for one rib's, is at least twice the catalogue's.
MASS_MISMATCH_RATIO = 1.5
# A patterned conveyor belt this slow flexes seldom enough for pulleys 10 % under the minimum.
CONVEYOR_FAMILIES = ("pkr", "optimat-pkr")
CONVEYOR_SPEED_M_S = 1
CONVEYOR_PULLEY_SHARE = 0.9


def minimum_pulley_mm(belt: Belt, family: Family, speed_m_s: float | None = None) -> float | None:
    if family.data_sheet:
        return data_sheet(family.data_sheet).minimum_pulley_mm
    minimum_mm = None if family.slug == "kk" else profile_of(belt).minimum_pulley_mm
    if minimum_mm and family.slug in CONVEYOR_FAMILIES and speed_m_s and speed_m_s < CONVEYOR_SPEED_M_S:
        return round(CONVEYOR_PULLEY_SHARE * minimum_mm, 2)
    return minimum_mm


def design_warnings(setup: Setup, *, tension_n: float) -> Iterator[Notice]:
    yield from _pulley_warnings(setup)
    yield from _idler_warnings(setup)
    yield from _surroundings_warnings(setup)
    speed_m_s, fastest_m_s = setup.speed_m_s, setup.family.maximum_speed_m_s
    if speed_m_s and fastest_m_s and speed_m_s > fastest_m_s:
        template = gettext_noop("The belt runs at {speed_m_s}, above the {maximum_m_s} recommended for it.")
        yield notice("speed_above_maximum", template, speed_m_s=speed_m_s, maximum_m_s=fastest_m_s)
    highest_n = setup.profile.highest_tension_n
    if highest_n is not None and tension_n > highest_n:
        template = gettext_noop(
            "The tension of {tension_n} is above {maximum_n}, the highest the manual lists "
            "for belts of this size. The drive may be overloaded: check its data before tensioning."
        )
        yield notice("tension_above_table", template, tension_n=tension_n, maximum_n=highest_n)
    given, listed = setup.inputs.mass_kg_per_m, setup.listed_mass_kg_per_m
    if given and listed and max(given / listed, listed / given) > MASS_MISMATCH_RATIO:
        template = gettext_noop(
            "The metre weight of {given_kg_per_m} is far from the usual {expected_kg_per_m}. "
            "Check that it is for one belt or one rib."
        )
        yield notice("mass_mismatch", template, given_kg_per_m=given, expected_kg_per_m=listed)


def timing_warnings(setup: Setup, basis: Basis, rating: Rating | None) -> Iterator[Notice]:
    if setup.is_timing and not has_whole_teeth(setup.belt):
        template = gettext_noop("This length is not a whole number of teeth. Check the belt's designation.")
        yield notice("teeth_not_whole", template)
    if not setup.family.data_sheet or setup.belt.width_mm is None:
        return
    sheet = data_sheet(setup.family.data_sheet)
    if rating is None:
        template = gettext_noop(
            "The load was not checked against the belt's rating. That takes both pulleys, "
            "the wrap if there are idlers, and a speed of the small pulley up to {maximum_rpm}."
        )
        yield notice("rating_unknown", template, maximum_rpm=sheet.speeds_rpm[-1])
    elif rating.teeth_in_mesh == 0:
        yield notice("overloaded", gettext_noop("No whole tooth is in mesh, so the belt can carry no load."))
    elif rating.load_pct is not None and rating.load_pct > 100:
        template = gettext_noop(
            "The load is {load_pct} of the belt's rating of {rating_kw}. Use a wider belt or larger pulleys."
        )
        yield notice("overloaded", template, load_pct=rating.load_pct, rating_kw=rating.power_kw)
    allowed_n, force_n = sheet.at_width("allowed_n", setup.belt.width_mm), cord_force_n(setup, basis)
    if allowed_n is None:
        template = gettext_noop("The data sheet gives no cord force for this width. Ask the belt's maker.")
        yield notice("cord_force_unknown", template)
    elif force_n > allowed_n:
        template = gettext_noop("The cords carry {force_n}, above the {allowed_n} allowed. Use a wider belt.")
        yield notice("cord_force", template, force_n=force_n, allowed_n=allowed_n)


def shaft_load_warnings(
    inputs: DriveInputs, static_n: float | None, dynamic: Dynamic | None
) -> Iterator[Notice]:
    """`static_n` is the load with new belts, the highest at rest."""
    if (allowed_n := inputs.allowed_shaft_load_n) is None:
        return
    if static_n is None:
        template = gettext_noop("To check the shaft load, enter both pulleys or the measured wrap.")
        yield notice("shaft_load_unknown", template)
    elif (load_n := max(static_n, dynamic.shaft_load_n if dynamic else 0)) > allowed_n:
        template = gettext_noop(
            "The shaft load reaches {load_n}, above the {allowed_n} allowed. "
            "This can damage shafts and bearings."
        )
        yield notice("shaft_load", template, load_n=load_n, allowed_n=allowed_n)


def missing_data_warnings(setup: Setup, layout: Layout) -> Iterator[Notice]:
    if layout.span_mm is None:
        if setup.inputs.runs_over_idlers:
            template = gettext_noop("To get a frequency on a drive with idlers, enter the measured span.")
        elif setup.belt.length_mm is None:
            template = gettext_noop(
                "To get a frequency, enter the measured span, or both pulleys and their centres."
            )
        else:
            template = gettext_noop("To get a frequency, enter both pulley diameters or the measured span.")
        yield notice("span_unknown", template)
    if setup.mass_kg_per_m is None:
        template = gettext_noop("To get a frequency, enter the belt maker's metre weight, per belt or rib.")
        yield notice("mass_unknown", template)


def _pulley_warnings(setup: Setup) -> Iterator[Notice]:
    small_mm, family = setup.small_mm, setup.family
    minimum_mm = minimum_pulley_mm(setup.belt, family, setup.speed_m_s)
    if family.data_sheet:
        fewest = data_sheet(family.data_sheet).minimum_teeth
        if setup.small_teeth and setup.small_teeth < fewest:
            template = gettext_noop("The pulley has {teeth} teeth, and this belt needs at least {minimum}.")
            yield notice("pulley_below_minimum", template, teeth=setup.small_teeth, minimum=fewest)
    elif small_mm and minimum_mm and small_mm < minimum_mm:
        template = gettext_noop(
            "The pulley of {diameter_mm} is smaller than the {minimum_mm} recommended for this belt, "
            "which shortens the belt's life."
        )
        yield notice("pulley_below_minimum", template, diameter_mm=small_mm, minimum_mm=minimum_mm)
    if setup.driver_mm and setup.driven_mm and small_mm and family.maximum_ratio:
        ratio = round(max(setup.driver_mm, setup.driven_mm) / small_mm, 6)
        if ratio > family.maximum_ratio:
            template = gettext_noop(
                "The ratio is 1 : {ratio}, above the 1 : {maximum} recommended for this belt."
            )
            yield notice("ratio_above_maximum", template, ratio=ratio, maximum=family.maximum_ratio)


def _idler_warnings(setup: Setup) -> Iterator[Notice]:
    inputs, family = setup.inputs, setup.family
    sheet = data_sheet(family.data_sheet) if family.data_sheet else None
    pulley_mm = minimum_pulley_mm(setup.belt, family, setup.speed_m_s)
    if (outside_mm := inputs.outside_idler_mm) is not None:
        suits = (family.special_design if inputs.special_design else family.standard_design).outside_idler
        minimum_mm = sheet.outside_idler_mm if sheet else pulley_mm
        if suits in ("no", "limited"):
            template = gettext_noop(
                "An outside idler bends this belt backwards and shortens its life. "
                "Use an inside idler on the slack side, or a belt made for outside idlers."
            )
            yield notice("outside_idler", template)
        elif minimum_mm and outside_mm < minimum_mm:
            template = gettext_noop(
                "The outside idler of {diameter_mm} is smaller than the {minimum_mm} this belt needs."
            )
            yield notice("outside_idler", template, diameter_mm=outside_mm, minimum_mm=minimum_mm)
    if (inside_mm := inputs.inside_idler_mm) is not None:
        minimum_mm = (sheet.inside_idler_mm if sheet else None) or pulley_mm
        if minimum_mm and inside_mm < minimum_mm:
            template = gettext_noop(
                "The inside idler of {diameter_mm} is smaller than the {minimum_mm} this belt needs."
            )
            yield notice("inside_idler", template, diameter_mm=inside_mm, minimum_mm=minimum_mm)
        elif sheet and sheet.inside_idler_mm is None:
            template = gettext_noop(
                "A plain inside idler is not recommended for this belt. Use a toothed one."
            )
            yield notice("inside_idler", template)


def _surroundings_warnings(setup: Setup) -> Iterator[Notice]:
    inputs = setup.inputs
    design = setup.family.special_design if inputs.special_design else setup.family.standard_design
    ambient = [each for each in (inputs.ambient_min_c, inputs.ambient_max_c) if each is not None]
    if ambient and design.maximum_c is not None and max(ambient) > design.maximum_c:
        template = gettext_noop(
            "The drive gets as hot as {ambient_c}, and this belt stands up to {maximum_c}."
        )
        yield notice("temperature_high", template, ambient_c=max(ambient), maximum_c=design.maximum_c)
    if ambient and design.minimum_c is not None and min(ambient) < design.minimum_c:
        template = gettext_noop(
            "The drive gets as cold as {ambient_c}, and this belt stands down to {minimum_c}."
        )
        yield notice("temperature_low", template, ambient_c=min(ambient), minimum_c=design.minimum_c)
    if inputs.oil_exposure and design.oil == "limited":
        template = gettext_noop(
            "This belt has limited resistance to oil. Shield it, or use one that resists oil."
        )
        yield notice("oil", template)
