// SPDX-License-Identifier: GPL-2.0

//! Emulation prevention (7.4.1): after two zero bytes, a byte up to 3 gets a 3 put before it.
//!
//! Most video has no two zero bytes in a row, so the work lies in finding that out quickly.

/// `emulation_prevention_three_byte`.
pub(crate) const ESCAPE: u8 = 3;

/// The bytes that are taken one by one after a search, as zeros seldom come alone.
const NEAR_ZEROS: usize = 128;

/// How many zero bytes, up to two, the stream has just had.
#[derive(Clone, Copy, Default)]
pub(crate) struct Zeros(u8);

impl Zeros {
    /// Whether a byte up to [`ESCAPE`] would have a special meaning here.
    #[inline]
    pub(crate) fn is_pair(self) -> bool {
        self.0 >= 2
    }

    #[inline]
    pub(crate) fn note(&mut self, byte: u8) {
        self.0 = match (byte, self.0) {
            (0, 0) => 1,
            (0, _) => 2,
            _ => 0,
        };
    }

    /// Notes the start of `bytes` that surely holds no escape or start code, and needs none.
    /// Returns its length.
    pub(crate) fn pass(&mut self, bytes: &[u8]) -> usize {
        let len = vector::find_zero_pair(bytes).unwrap_or(bytes.len());

        match bytes.get(..len) {
            Some(plain) if self.pass_plain(plain) => len,
            _ => 0,
        }
    }

    /// Notes all of `bytes`, which hold no two zeros in a row, unless those before them matter.
    #[inline]
    pub(crate) fn pass_plain(&mut self, bytes: &[u8]) -> bool {
        let (Some(&first), Some(&last)) = (bytes.first(), bytes.last()) else {
            return false;
        };
        let is_plain = self.0 == 0 || (!self.is_pair() && first != 0);

        if is_plain {
            self.0 = u8::from(last == 0);
        }
        is_plain
    }

    /// Copies `bytes` with their escapes, for which there must be room, and returns the new length.
    pub(crate) fn escape(&mut self, mut bytes: &[u8], escaped: &mut [u8]) -> Option<usize> {
        let room = escaped.len();
        let mut free = escaped;

        while !bytes.is_empty() {
            let (plain, rest) = bytes.split_at_checked(self.pass(bytes))?;
            let (near, rest) = rest.split_at(rest.len().min(NEAR_ZEROS));
            let (copy, after) = free.split_at_mut_checked(plain.len())?;
            let mut places = after.iter_mut();

            copy.copy_from_slice(plain);
            for &byte in near {
                if byte <= ESCAPE && self.is_pair() {
                    *places.next()? = ESCAPE;
                    self.note(ESCAPE);
                }
                *places.next()? = byte;
                self.note(byte);
            }
            (bytes, free) = (rest, places.into_slice());
        }
        room.checked_sub(free.len())
    }
}
