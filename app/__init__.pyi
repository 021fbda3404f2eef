import adaptgap.checkers.proofs.symbolic as _symbolic
import adaptgap.instances.families as _families
import adaptgap.instances.families.edifices as _edifices
import adaptgap.instances.spaces.strategies as _strategies
import adaptgap.theory.algorithms as _algorithms

from . import figures as figures
from .checkers.all_numbers import worst as worst
from .checkers.census import census as census
from .checkers.certificates import Certificate as Certificate
from .checkers.certificates import certify as certify
from .checkers.certificates import save_verifier as save_verifier
from .checkers.certificates import verify as verify
from .checkers.checking.check import check as check
from .checkers.claims.claim import Claim as Claim
from .checkers.claims.drafts import claim as claim
from .checkers.claims.judgements import Judgement as Judgement
from .checkers.claims.judgements import at_most as at_most
from .checkers.export import export as export
from .checkers.formulas import formula as formula
from .checkers.hunting import hunt as hunt
from .checkers.hunting import shrink as shrink
from .checkers.inequality.user_quantities import algorithm as algorithm
from .checkers.inequality.user_quantities import quantity as quantity
from .checkers.sweeps.domains import Cases as Cases
from .checkers.sweeps.domains import Listed as Listed
from .checkers.verdicts import Verdict as Verdict
from .figures import figure as figure
from .instances.enumeration import Shape as Shape
from .instances.families.registry import family as family
from .instances.files import from_dict as from_dict
from .instances.files import load_policy as load_policy
from .instances.files import save as save
from .instances.files import to_dict as to_dict
from .instances.records import records as records
from .instances.reductions.boolean import from_formula as from_formula
from .instances.reductions.boolean import from_function as from_function
from .instances.reductions.identification import from_table as from_table
from .instances.sources import load as load
from .instances.spaces.registry import space as space
from .reporting.report import report as report
from .reporting.tables import table as table
from .runtime.errors import InputError as InputError
from .runtime.errors import LimitReached as LimitReached
from .runtime.errors import Notice as Notice
from .runtime.limits import limits as limits
from .runtime.premises import assume as assume
from .theory.algorithms import run as run
from .theory.algorithms.cost_distribution import distribution as distribution
from .theory.algorithms.trees import Node as Node
from .theory.algorithms.trees import tree as tree
from .theory.costs.worst import Worst as Worst
from .theory.lp.relaxation import lp as lp
from .theory.model.all_states import states as states
from .theory.model.evaluation import evaluate as evaluate
from .theory.model.instance import Instance as Instance
from .theory.model.items import Item as Item
from .theory.model.items import Outcome as Outcome
from .theory.model.items import Scenario as Scenario
from .theory.model.policy import Policy as Policy
from .theory.model.state import State as State
from .theory.model.state import start as start
from .theory.model.utility import AnyDemand as AnyDemand
from .theory.model.utility import Coverage as Coverage
from .theory.model.utility import Demands as Demands
from .theory.model.utility import Table as Table
from .theory.solvers.choice import many_solves as many_solves
from .theory.solvers.solve import Solution as Solution
from .theory.solvers.solve import optima as optima
from .theory.solvers.solve import solve as solve

__version__: str
algorithms = _algorithms
edifice = _edifices
families = _families
strategies = _strategies
symbolic = _symbolic
