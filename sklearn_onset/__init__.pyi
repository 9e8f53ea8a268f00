from .core.audio import Audio as Audio
from .core.frames import Frames as Frames
from .datasets.folders import load_onset_folder as load_onset_folder
from .features.cqt import CQTTransformer as CQTTransformer
from .features.filterbank import FilterbankTransformer as FilterbankTransformer
from .features.framewise import Framewise as Framewise
from .features.resampler import FrameResampler as FrameResampler
from .features.stft import STFTTransformer as STFTTransformer
from .io.annotations import read_onsets as read_onsets
from .io.audio import load_audio as load_audio
from .io.models import load_model as load_model
from .io.models import save_model as save_model
from .metrics.onsets import make_onset_scorer as make_onset_scorer
from .metrics.onsets import merge_onsets as merge_onsets
from .metrics.onsets import onset_f_measure as onset_f_measure
from .metrics.onsets import onset_precision_recall_curve as onset_precision_recall_curve
from .metrics.onsets import onset_scores as onset_scores
from .models.echo_state import EchoStateRegressor as EchoStateRegressor
from .onsets.peak_picker import PeakPicker as PeakPicker

__version__: str
