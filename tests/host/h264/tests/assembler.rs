// SPDX-License-Identifier: GPL-2.0

//! Writes NAL units from lists of syntax elements, the slow and obvious way.

pub(crate) const START_CODE: &[u8] = &[0, 0, 0, 1];

/// A NAL unit as text. Each element is `name:descriptor=value`, with the descriptors of 7.2: `u8`
/// for `u(8)`, and `ue`. The descriptor `pcm` is the alignment and 384 samples of one value.
#[derive(Clone)]
pub(crate) struct Nal(String);

impl Nal {
    /// Joins the parts of a unit, which lack the `rbsp_trailing_bits`.
    pub(crate) fn new(parts: &[&str]) -> Self {
        Self(parts.join(" "))
    }

    /// Gives the first element of this name another value, which more elements may follow.
    pub(crate) fn with(self, name: &str, value: impl ToString) -> Self {
        self.edit(name, |kept| format!("{kept}={}", value.to_string()))
    }

    pub(crate) fn without(self, name: &str) -> Self {
        self.edit(name, |_| String::new())
    }

    fn edit(self, name: &str, change: impl Fn(&str) -> String) -> Self {
        let mut elements: Vec<_> = self.0.split_whitespace().map(String::from).collect();
        let prefix = format!("{name}:");
        let element = elements.iter_mut().find(|text| text.starts_with(&prefix));
        let element = element.unwrap_or_else(|| panic!("no element {name}"));

        *element = change(element.split_once('=').unwrap().0);
        Self(elements.join(" "))
    }

    fn bits(&self) -> String {
        let mut bits = String::new();
        for element in self.0.split_whitespace() {
            let (descriptor, value) = element.split_once(':').unwrap().1.split_once('=').unwrap();
            let value: u64 = value.parse().unwrap();
            bits += &match descriptor {
                "ue" => {
                    let code = format!("{:b}", value + 1);
                    "0".repeat(code.len() - 1) + &code
                }
                "pcm" => alignment(&bits) + &format!("{value:08b}").repeat(384),
                _ => format!("{value:0len$b}", len = descriptor[1..].parse().unwrap()),
            };
        }
        bits.push('1');
        let alignment = alignment(&bits);
        bits + &alignment
    }

    fn bytes(&self) -> Vec<u8> {
        let mut bytes = START_CODE.to_vec();
        for digits in self.bits().as_bytes().chunks(8) {
            let byte = digits
                .iter()
                .fold(0, |byte, digit| byte * 2 + (digit - b'0'));
            if bytes.ends_with(&[0, 0]) && byte <= 3 {
                bytes.push(3);
            }
            bytes.push(byte);
        }
        bytes
    }
}

fn alignment(bits: &str) -> String {
    "0".repeat(bits.len().next_multiple_of(8) - bits.len())
}

pub(crate) fn assemble(nals: &[Nal]) -> Vec<u8> {
    nals.iter().flat_map(Nal::bytes).collect()
}

/// Cuts a stream at its four-byte start codes, and leaves those out.
pub(crate) fn nal_units(mut stream: &[u8]) -> Vec<&[u8]> {
    let mut units = Vec::new();
    while let Some(start) = stream.windows(4).rposition(|bytes| bytes == START_CODE) {
        units.insert(0, &stream[start + START_CODE.len()..]);
        stream = &stream[..start];
    }
    units
}
