import csv
import hashlib

from bacp_hybrid.experiments.download import CREDITS, SOURCES
from tests.shared_data import DATA, needs_shared_data


@needs_shared_data
def test_addresses_and_hashes_are_the_published_ones():
    with (DATA / "sources.csv").open() as stream:
        published = {(row["file"], row["sha256"], row["url"]) for row in csv.DictReader(stream)}
    assert {(f"{s.collection}/{s.name}", s.sha256, s.url) for s in SOURCES} == published
    for source in SOURCES:
        content = (DATA / source.collection / source.name).read_bytes()
        assert hashlib.sha256(content).hexdigest() == source.sha256


def test_every_file_has_a_credit_and_a_name_of_its_own():
    assert {source.collection for source in SOURCES} == set(CREDITS)
    assert len({source.name for source in SOURCES}) == len(SOURCES)
