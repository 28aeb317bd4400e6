"""The public benchmark files: who made them, where they are, and what they must hash to."""

from collections.abc import Mapping
from dataclasses import dataclass

_GITHUB = "https://raw.githubusercontent.com"
_CSPLIB = f"{_GITHUB}/csplib/csplib/2b13c5922cab57759eb36dbecd6e5d0145659531"
_BENCHMARKS = f"{_GITHUB}/MiniZinc/minizinc-benchmarks/26bcd0a78433025f7b6896a6fa8caf128795760b"
_CHALLENGE = f"{_GITHUB}/MiniZinc/mzn-challenge/27eb2682ff70b8b499c3386df14e21ebb70d883c"

CREDITS = {
    "csplib": (
        "CSPLib problem 030, by Hnich, Kiziltan and Walsh, with data from Castro and Manzano. "
        "CC BY 4.0."
    ),
    "minizinc": "The MiniZinc benchmarks. MIT licence.",
    "udine": (
        "The University of Udine's curricula (CSPLib problem 064), by Chiarandini, Di Gaspero, "
        "Gualandi and Schaerf, as published in the MiniZinc benchmarks and Challenge. MIT licence."
    ),
}


@dataclass(frozen=True)
class Source:
    """One file of a collection, pinned to a commit."""

    collection: str
    name: str
    url: str
    sha256: str


def _files(collection: str, folder: str, hashes: Mapping[str, str]) -> list[Source]:
    return [Source(collection, name, f"{folder}/{name}", sha) for name, sha in hashes.items()]


SOURCES = (
    *_files(
        "csplib",
        f"{_CSPLIB}/Problems/prob030/data",
        {
            "bacp8.dat": "4ae4fd353f2c185e887b86cf7580d70204248cd169f2716a9201296b20ffcd0c",
            "bacp10.dat": "aaf3293f9773b445f70e9c966a1d7b42280067fa5aa58bb80cd5beab706f9454",
            "bacp12.dat": "0bf03fedb4e13ee6a566057f53570856f2b5c42d1203639a5dd9fff57010b0b3",
        },
    ),
    *_files(
        "minizinc",
        f"{_BENCHMARKS}/bacp",
        {
            "bacp-1.mzn": "7e84fff2674388a5a8dfb0259963345cc45707145fe42657c0a0c1a0ff7e5a9c",
            "bacp-2.mzn": "4293083b2c7d3be7a804c922fe05df2954da6f874245ba330b750e0f0a5289f8",
            "bacp-3.mzn": "92371380da5a07f43f228aac920ce51004b39549933a252370eb7054eb5d7729",
            "bacp-4.mzn": "626a473a599ed8b24672823ea203975a8a86cb16b1c6b25a5d30bb81733b2a4e",
            "bacp-5.mzn": "bdf9458ee6379a171bc53bde3c881ed6c42dbe8a1fd7f74f6b11ccc135c5811a",
            "bacp-6.mzn": "1293cbe9cd28fe03452ef7d18bd6675a866b30021ea55a828152aad2535f7081",
            "bacp-7.mzn": "778d85278f8e6a2c6eb7e674e451161821b6cf41615415c104906b6cd8531c25",
            "bacp-8.mzn": "f3de8b4175ba125b323af2ff54c166f143d58fefef774e920eca3314a508e4d0",
            "bacp-9.mzn": "61cb833122a4a5801b490c807dc124dc2c3bf35d905d7058db8f408a130c150f",
            "bacp-10.mzn": "8d89787368304ad541a52cbca8e8807ebb007bca1ad1f6dcdcf30ba5e31071f3",
            "bacp-11.mzn": "5ece99e53ee968b9760918a30c7e6cfdad1304bc467e84077617be075b368d69",
            "bacp-12.mzn": "be5e01178b10aaac1def78804e926547771ee185ac2f0aab84a1af20fdefbb0c",
            "bacp-13.mzn": "499467936c37c76a8b920a949f7edef381ffab97628c6f129174be99aca1eb3a",
            "bacp-14.mzn": "6d5994fdee88ddada0a2eddb73c4a16b3de580769000db20153ae7caf82b7590",
        },
    ),
    *_files(
        "udine",
        f"{_BENCHMARKS}/gbac",
        {
            "toy-gbac.dzn": "255e334bf7683e01a7abf005bdcae9372e76da65190a21c8ad32dc5a9020ce8a",
            "reduced_UD3-gbac.dzn": (
                "8a548d4b61413b7b501016813edae5711b2cc7b3585f820e438aaa2560aa6f8e"
            ),
            "reduced_UD4-gbac.dzn": (
                "731f05847c7cbdf598d901851d10d5daa510326e057bf94fe5cd171be667c793"
            ),
            "reduced_UD6-gbac.dzn": (
                "871915b1db86218f56cde223412259117932f6179fca9630b842b902bec851fc"
            ),
            "reduced_UD10-gbac.dzn": (
                "3bc0bafa5f63c1c6ab4a725ba1118b7c861fb0b2bc2c3b46974d0ab94b05f0bd"
            ),
            "UD2-gbac.dzn": "5ba5248655746602c385662b81e58431645bece952068b144261b5088b4cab70",
            "UD3-gbac.dzn": "17a0cb1fa525f9412c564a52c1b65b29102766b311786547a5de2a04a2fdf2dd",
            "UD4-gbac.dzn": "b0f0717371d6e5b419bcfe96601974a9f3c39b02ef9f4e8f81c69b329fafec4c",
            "UD5-gbac.dzn": "7b5187f150288641e2f323d8b31fe2b721f087af15f7303a9b5881862aa967c9",
        },
    ),
    *_files(
        "udine",
        f"{_CHALLENGE}/2020/gbac",
        {
            "UD10-gbac.dzn": "af2cd03d44fa2b94469cf2282037e72ab7148567f09a3c4b73073fbfcdb3e484",
        },
    ),
)
