"""Three components written down as plain data: the one that is added, the solvent and the polymer, in that order."""

from typing import Annotated, Any, Literal

from pydantic import Field

from .. import checks
from ..errors import InputError
from ..models import MODELS, FloryHuggins, FloryHugginsMixture, Mixture, Multicomponent, VaryingChi
from ..models.mixtures import MOST_POWERS, Pair, mixture_models, pair_name
from ..parameters.distributions import as_distribution
from ..parameters.substances import Ingredient, Polymer
from .spec import Name, Number, Spec, Text
from .system import Chains, Record

ADDED, SOLVENT, POLYMER = range(3)
PAIRS: tuple[Pair, ...] = ((ADDED, SOLVENT), (ADDED, POLYMER), (SOLVENT, POLYMER))
ASSUMED_DENSITY = 1000.0
Grade = Literal["measured", "published", "yours", "estimated", "none"]


class Member(Spec):
    """`molar_mass` is a fluid's. `density` (kg/m³) serves Flory-Huggins, and `record` an equation of state."""

    name: Name = ""
    polymer: bool = False
    chains: Chains = Chains()
    molar_mass: Number | None = None
    density: Number | None = None
    record: Record | None = None

    @property
    def M(self) -> float:
        """A polymer's chains all count as this long: its Mw."""
        if self.polymer:
            chains = self.chains.build(self.name)
            if chains is None:
                raise InputError(f"Molar mass of {self.name} is needed here: infinite chains have no lean phase.")
            return checks.molar_mass(as_distribution(chains).Mw, f"Molar mass of {self.name}")
        if self.molar_mass is None:
            raise InputError(f"Molar mass of {self.name} is needed: the tables do not know this name.")
        return checks.molar_mass(self.molar_mass, f"Molar mass of {self.name}")

    @property
    def used_density(self) -> float:
        density = ASSUMED_DENSITY if self.density is None else self.density
        return checks.number(f"Density of {self.name}", density, 10, 3e4, "kg/m³")

    @property
    def molar_volume(self) -> float:
        return 1000 * self.M / self.used_density


class Interaction(Spec):
    """kᵢⱼ, or the terms of χ(u) per mole of `Ternary.counted_per`. `warnings` say where it extrapolates."""

    terms: Annotated[tuple[Number, ...], Field(min_length=1, max_length=MOST_POWERS)] = (0.0,)
    beta: Number = 0.0
    gamma: Number = 0.0
    grade: Grade = "none"
    basis: Text = ""
    warnings: Annotated[tuple[Text, ...], Field(max_length=8)] = ()
    # Whether the user typed or fitted it here, so that the library leaves it alone.
    is_own: bool = False


class TernaryFit(Spec):
    """Deviations are in weight fraction of the added component. `left_out` is for a point that the fit has not seen."""

    deviation: Number
    left_out: Number | None = None
    points: Annotated[int, Field(ge=0, le=10**7)] = 0
    # By the number of the pair.
    stderr: Annotated[dict[int, Number], Field(max_length=3)] = {}  # noqa: RUF012
    verdict: tuple[Name, Text] = ("", "")
    warnings: Annotated[tuple[Text, ...], Field(max_length=20)] = ()


class Ternary(Spec):
    """Parameters are written out in full, so a stored case does not change when the library does.

    `looked_up_for` is the T and p for which the library gave them. The feed's share of polymer is `Conditions.w`.
    """

    members: tuple[Member, Member, Member] = (Member(), Member(), Member(polymer=True))
    interactions: tuple[Interaction, Interaction, Interaction] = (Interaction(), Interaction(), Interaction())
    model: Name = FloryHuggins.key
    model_is_chosen: bool = False
    looked_up_for: tuple[Number, Number] | None = None
    w_added: Number = 0.0
    fit: TernaryFit | None = None
    # The numbers of the pairs to fit. None leaves the choice to the page.
    free: Annotated[tuple[Literal[0, 1, 2], ...], Field(max_length=3)] | None = None

    @property
    def names(self) -> list[str]:
        return [member.name for member in self.members]

    @property
    def on_lattice(self) -> bool:
        return self.model == FloryHuggins.key

    @property
    def title(self) -> str:
        return self.kind.title

    @property
    def kind(self) -> Any:
        if not self.on_lattice and self.model not in mixture_models():
            raise InputError(f"There is no model {self.model!r} for three components.")
        return MODELS[self.model]

    def pair_names(self, number: int) -> str:
        return " + ".join(self.members[index].name for index in PAIRS[number])

    def symbol(self, number: int) -> str:
        return ("χ" if self.on_lattice else "k") + ("₁₂", "₁₃", "₂₃")[number]

    def parameter(self, number: int) -> str:
        return pair_name("chi" if self.on_lattice else "kij", PAIRS[number])

    def counted_per(self, number: int) -> Member:
        """As membrane papers count χ: per mole of the pair's first fluid. Two polymers take the solvent."""
        fluids = [self.members[index] for index in PAIRS[number] if not self.members[index].polymer]
        return fluids[0] if fluids else self.members[SOLVENT]

    def scale(self, number: int) -> float:
        """From a pair's own terms to those of the mixture, which all count per mole of solvent."""
        return self.members[SOLVENT].molar_volume / self.counted_per(number).molar_volume if self.on_lattice else 1.0

    def second_of(self, number: int) -> int:
        """The component whose share u is: the polymer in a solution, else the later one."""
        first, second = PAIRS[number]
        return first if self.members[first].polymer and not self.members[second].polymer else second

    def chi(self, number: int) -> float | VaryingChi:
        own, scale, (first, second) = self.interactions[number], self.scale(number), PAIRS[number]
        if len(own.terms) == 1 and not own.beta:
            return scale * own.terms[0]
        # In a solution χ follows all the polymer there is, so two like solvents behave as one.
        is_solution = self.members[first].polymer != self.members[second].polymer
        counting = tuple(index for index, member in enumerate(self.members) if member.polymer and is_solution)
        return VaryingChi([scale * term for term in own.terms], scale * own.beta, own.gamma, counting)

    def ingredient(self, index: int) -> Ingredient:
        member = self.members[index]
        if member.record is None:
            raise InputError(f"{self.title} has no parameters for {member.name}. Fit them on the Pure fit page.")
        record = member.record.build(self.kind, "")
        return Polymer(record, member.M) if member.polymer else record

    def arguments(self) -> dict[str, Any]:
        """Those of `FloryHugginsMixture` or of `Mixture`."""
        if len(set(self.names)) < 3:
            raise InputError("The three components must differ: choose another material for one of them.")
        if self.members[SOLVENT].polymer:
            raise InputError(f"The solvent must be a fluid, and {self.members[SOLVENT].name} is a polymer.")
        if not self.on_lattice:
            kij = {pair: own.terms[0] for pair, own in zip(PAIRS, self.interactions, strict=True)}
            return {"components": [self.ingredient(index) for index in range(3)], "model": self.title, "kij": kij}
        return {
            "molar_volumes": [member.molar_volume for member in self.members],
            "densities": [member.used_density for member in self.members],
            "chi": {pair: self.chi(number) for number, pair in enumerate(PAIRS)},
            "reference_volume": self.members[SOLVENT].molar_volume,
            "names": self.names,
        }

    def build(self) -> Multicomponent:
        return FloryHugginsMixture(**self.arguments()) if self.on_lattice else Mixture(**self.arguments())
