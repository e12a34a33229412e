"""What `unicodedata` lacks, as ranges in hexadecimal, from Unicode 15.

A range may run over unassigned code points.
"""

# Letters and letter numbers are alphabetic too, and a range may run over them.
OTHER_ALPHABETIC = (
    "345 5b0-5bd 5bf 5c1-5c2 5c4-5c5 5c7 610-61a 64b-657 659-65f 670 6d6-6dc 6e1-6e8 6ed 711-73f "
    "7a6-7b0 816-817 81b-82c 8d4-8df 8e3-8e9 8f0-93b 93e-94c 94e-94f 955-963 981-983 9be-9cc "
    "9d7-9e3 a01-a03 a3e-a4c a51 a70-a75 a81-a83 abe-acc ae2-ae3 afa-afc b01-b03 b3e-b4c b56-b63 "
    "b82-bcc bd7 c00-c04 c3e-c4c c55-c63 c81-c83 cbe-ccc cd5-ce3 cf3-d03 d3e-d4c d57 d62-d63 "
    "d81-d83 dcf-ddf df2-df3 e31-e3a e4d eb1-eb9 ebb-ebc ecd f71-f83 f8d-fbc 102b-1036 1038 "
    "103b-103e 1056-108f 109a-109d 1712-1713 1732-1733 1752-1773 17b6-17c8 1885-1938 1a17-1a1b "
    "1a55-1a5e 1a61-1a74 1abf-1ac0 1acc-1b04 1b35-1b43 1b80-1ba9 1bac-1bad 1be7-1bf1 1c24-1c36 "
    "1de7-1df4 24b6-24e9 2de0-2dff a674-a67b a69e-a69f a802 a80b-a827 a880-a8c3 a8c5 a8ff "
    "a926-a92a a947-a952 a980-a983 a9b4-a9bf a9e5 aa29-aa4d aa7b-aabe aaeb-aaef aaf5 abe3-abea "
    "fb1e 10376-1037a 10a01-10a0f 10d24-10d27 10eab-10eac 11000-11045 11073-11074 11080-110b8 "
    "110c2 11100-11132 11145-11146 11180-111bf 111ce-111cf 1122c-11234 11237 1123e-11241 "
    "112df-112e8 11300-11303 1133e-1134c 11357-11363 11435-11441 11443-11445 114b0-114c1 "
    "115af-115be 115dc-1163e 11640 116ab-116b5 1171d-1172a 1182c-11838 11930-1193c 11940-11942 "
    "119d1-119df 119e4-11a0a 11a35-11a3e 11a51-11a97 11c2f-11c3e 11c92-11d41 11d43 11d47 "
    "11d8a-11d96 11ef3-11ef6 11f00-11f40 16f4f-16f92 16ff0-16ff1 1bc9e 1e000-1e08f 1e947 "
    "1f130-1f149 1f150-1f169 1f170-1f189 "
)

SCRIPTS = {
    ("Arabic", "Arab"): (
        "600-604 606-60b 60d-61a 61c-61e 620-63f 641-64a 656-66f 671-6dc 6de-6ff 750-77f 870-8e1 "
        "8e3-8ff fb50-fd3d fd40-fdff fe70-fefc 10e60-10e7e 10efd-10eff 1ee00-1eef1 "
    ),
    ("Armenian", "Armn"): ("531-58f fb13-fb17 "),
    ("Bengali", "Beng"): ("980-9fe "),
    ("Cyrillic", "Cyrl"): (
        "400-484 487-52f 1c80-1c88 1d2b 1d78 2de0-2dff a640-a69f fe2e-fe2f 1e030-1e08f "
    ),
    ("Devanagari", "Deva"): ("900-950 955-963 966-97f a8e0-a8ff 11b00-11b09 "),
    ("Georgian", "Geor"): ("10a0-10fa 10fc-10ff 1c90-1cbf 2d00-2d2d "),
    ("Greek", "Grek"): (
        "370-373 375-37d 37f-384 386 388-3e1 3f0-3ff 1d26-1d2a 1d5d-1d61 1d66-1d6a 1dbf 1f00-1ffe "
        "2126 ab65 10140-1018e 101a0 1d200-1d245 "
    ),
    ("Han", "Hani"): (
        "2e80-2fd5 3005 3007 3021-3029 3038-303b 3400-4dbf 4e00-9fff f900-fad9 16fe2-16fe3 "
        "16ff0-16ff1 20000-323af "
    ),
    ("Hebrew", "Hebr"): ("591-5f4 fb1d-fb4f "),
    ("Hiragana", "Hira"): ("3041-3096 309d-309f 1b001-1b11f 1b132-1b152 1f200 "),
    ("Katakana", "Kana"): (
        "30a1-30fa 30fd-30ff 31f0-31ff 32d0-32fe 3300-3357 ff66-ff6f ff71-ff9d 1aff0-1b000 "
        "1b120-1b122 1b155-1b167 "
    ),
    ("Latin", "Latn"): (
        "41-5a 61-7a aa ba c0-d6 d8-f6 f8-2b8 2e0-2e4 1d00-1d25 1d2c-1d5c 1d62-1d65 1d6b-1d77 "
        "1d79-1dbe 1e00-1eff 2071 207f 2090-209c 212a-212b 2132 214e 2160-2188 2c60-2c7f "
        "a722-a787 a78b-a7ff ab30-ab5a ab5c-ab64 ab66-ab69 fb00-fb06 ff21-ff3a ff41-ff5a "
        "10780-107ba 1df00-1df2a "
    ),
    ("Tamil", "Taml"): ("b82-bfa 11fc0-11fff "),
    ("Thai", "Thai"): ("e01-e3a e40-e5b "),
}
