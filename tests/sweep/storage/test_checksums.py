import netCDF4
import numpy as np
import pytest
import xarray as xr

from vmsim._support.heaps import heaps_match
from vmsim._support.netcdf import DamagedFileError, read_attributes
from vmsim.sweep.storage.files import read_dataset, write_dataset

RANDOM = np.random.default_rng(0)
FIELD, ENERGY = RANDOM.random(5000).astype("float32"), RANDOM.random(5)
DATASET = xr.Dataset(
    {"psi_real": ("cell", FIELD), "energy": ("point", ENERGY), "status": ("shot", ["finished", "blow-up"])},
    attrs={"row": "1 molecule → period 363.6"},
)


@pytest.fixture
def path(tmp_path):
    write_dataset(DATASET, tmp_path / "file.nc", {})
    return tmp_path / "file.nc"


def overwrite(path, old, new):
    content = path.read_bytes()
    assert old in content and len(old) == len(new)
    path.write_bytes(content.replace(old, new))


def test_a_file_reads_back_and_names_its_numpy(path):
    assert read_dataset(path).equals(DATASET)
    assert read_attributes(path)["numpy_version"] == np.__version__


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (FIELD[1000:2024].tobytes(), bytes(4096)),
        (ENERGY.tobytes(), bytes(40)),
        (b"blow-up", b"blow-ub"),
        (b"363.", b"863."),
    ],
    ids=["field", "small variable", "string", "attribute"],
)
def test_damage_is_noticed_wherever_it_lies(path, old, new):
    overwrite(path, old, new)
    with pytest.raises(DamagedFileError):
        read_dataset(path)


def test_a_chunk_that_is_zeroed_with_hdf5s_own_checksum_is_noticed(path):
    content = path.read_bytes()
    start = content.index(FIELD.tobytes())
    overwrite(path, content[start : start + FIELD.nbytes + 4], bytes(FIELD.nbytes + 4))
    assert not xr.load_dataset(path)["psi_real"].any(), "HDF5 lets it pass"
    with pytest.raises(DamagedFileError):
        read_dataset(path)
    assert (read_dataset(path, fields=False)["energy"] == ENERGY).all()


def test_other_readers_notice_damage_in_a_field(path):
    overwrite(path, FIELD[1000:2024].tobytes(), bytes(4096))
    with pytest.raises(RuntimeError, match="HDF"):
        xr.load_dataset(path)


def test_a_zeroed_heap_is_noticed_before_hdf5_can_loop_on_it(path):
    content = bytearray(path.read_bytes())
    objects = content.index(b"GCOL") + 16
    content[objects : objects + 512] = bytes(512)
    path.write_bytes(content)
    assert not heaps_match(path)
    with pytest.raises(DamagedFileError):
        read_attributes(path)


def test_a_users_edited_copy_opens_with_a_warning(path):
    with netCDF4.Dataset(path, "a") as file:
        file["energy"][0] = 7
        file["status"][0] = "mine"
    with pytest.warns(UserWarning, match="not as vmsim wrote it"):
        assert read_dataset(path, may_be_edited=True)["energy"][0] == 7
