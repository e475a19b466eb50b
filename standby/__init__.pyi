# The public names. Type checkers read this file, and so does __init__.py, which loads each name
# on first use. To export a name, add its line.

from standby._api.fit import Fit as Fit
from standby._api.models import StandbyChain as StandbyChain
from standby._api.models import StressStrength as StressStrength
from standby._api.one_sample import fit as fit
from standby._bayes.priors import BetaPrior as BetaPrior
from standby._bayes.priors import GammaPrior as GammaPrior
from standby._bayes.priors import NormalPrior as NormalPrior
from standby._blocks.auto import Auto as Auto
from standby._blocks.base import Block as Block
from standby._blocks.changed import Scaled as Scaled
from standby._blocks.changed import Shifted as Shifted
from standby._blocks.changed import Truncated as Truncated
from standby._blocks.copulas import ClaytonCopula as ClaytonCopula
from standby._blocks.copulas import FrankCopula as FrankCopula
from standby._blocks.copulas import GaussianCopula as GaussianCopula
from standby._blocks.families import Exponential as Exponential
from standby._blocks.families import ExponentialMixture as ExponentialMixture
from standby._blocks.families import Frechet as Frechet
from standby._blocks.families import Gamma as Gamma
from standby._blocks.families import GumbelMax as GumbelMax
from standby._blocks.families import GumbelMin as GumbelMin
from standby._blocks.families import Lindley as Lindley
from standby._blocks.families import Loglogistic as Loglogistic
from standby._blocks.families import Lognormal as Lognormal
from standby._blocks.families import Normal as Normal
from standby._blocks.families import ShiftedExponential as ShiftedExponential
from standby._blocks.families import Weibull as Weibull
from standby._blocks.parameters import Unknown as Unknown
from standby._blocks.repeated import Repeated as Repeated
from standby._blocks.systems.network import Network as Network
from standby._blocks.systems.ranked import KOutOfN as KOutOfN
from standby._blocks.systems.ranked import OrderStatistic as OrderStatistic
from standby._blocks.systems.ranked import Parallel as Parallel
from standby._blocks.systems.ranked import Series as Series
from standby._blocks.systems.sharing import LoadSharing as LoadSharing
from standby._blocks.systems.standby import ColdStandby as ColdStandby
from standby._blocks.systems.standby import WarmStandby as WarmStandby
from standby._data.user_sample import Sample as Sample
from standby._errors import EstimationError as EstimationError
from standby._errors import InputError as InputError
from standby._errors import StandbyWarning as StandbyWarning
from standby._exact.expected import expected_mle as expected_mle
from standby._files import Data as Data
from standby._files import read as read
from standby._mle.estimate import Estimate as Estimate
from standby._progress import progress as progress
from standby._reliability.losses import EntropyLoss as EntropyLoss
from standby._reliability.losses import Linex as Linex
from standby._sizing.answer import Sizing as Sizing
from standby._sizing.search import size as size
from standby._sizing.specimens import SampleSize as SampleSize
from standby._sizing.specimens import sample_size as sample_size
from standby._stored import unpickle as unpickle
from standby._studies.grid import run_study as run_study
from standby._studies.performance import Performance as Performance
from standby._studies.run import simulate as simulate
from standby._studies.study import Study as Study
from standby._studies.study import StudyGrid as StudyGrid
from standby._studies.study import load_results as load_results
from standby._text.models import parse_model as parse_model
from standby._user_families.block import family as family
from standby._user_families.block import load_family as load_family

__version__: str
_HOMES: dict[str, str]
