import av
import numpy as np
import pytest


@pytest.fixture(scope="session")
def encode():
    """Write one channel with FFmpeg."""

    def encode(path, samples, rate, codec):
        with av.open(str(path), "w") as container:
            stream = container.add_stream(codec, rate=rate, layout="mono")
            frame = av.AudioFrame.from_ndarray(samples[None].astype(np.float32), "flt", "mono")
            frame.sample_rate, frame.pts = rate, 0
            container.mux([*stream.encode(frame), *stream.encode(None)])
        return path

    return encode
