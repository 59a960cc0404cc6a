//! Relative addresses in x86 code. When a target moves, all that refer to it change alike, so one teaches the rest.

const SLOT_BITS: u32 = 12;
const SLOTS: usize = 1 << SLOT_BITS;
/// Targets within a page of `1 << PAGE_BITS` bytes tend to move together.
const PAGE_BITS: u32 = 10;
/// A target this near is likely to move with its site.
const NEAR: u32 = 1 << 12;
/// Four bytes that point further than this are unlikely to be an address.
const FAR: u32 = 1 << 25;

/// The memory of [`Shifts`].
pub const SHIFTS_LEN: usize = size_of::<[[u32; 3]; SLOTS]>();

/// For each byte: in the low half, the forms of site that it can end, and in the high half those that it can start.
static FORMS: [u8; 256] = {
    const TAKE_AN_ADDRESS: &[u8] = b"\x10\x11\x28\x39\x3b\x6f\x89\x8b\x8d\xff";
    let (mut forms, mut byte) = ([0; 256], 0);
    while byte < 256 {
        // A call or a jump after any byte, a conditional jump, and an operand that counts from the instruction.
        forms[byte] = 0x10 | (byte & 0xfe == 0xe8) as u8 | ((byte & 0xf0 == 0x80) as u8) << 1;
        forms[byte] |= ((byte & 0xc7 == 5) as u8) << 2;
        byte += 1;
    }
    forms[0x0f] |= 0x20;
    let mut index = 0;
    while index < TAKE_AN_ADDRESS.len() {
        forms[TAKE_AN_ADDRESS[index] as usize] |= 0x40;
        index += 1;
    }
    forms
};

/// Whether a relative address is likely to follow these two bytes.
#[inline(always)]
pub fn lead_to_site(first: u8, second: u8) -> bool {
    FORMS[usize::from(first)] >> 4 & FORMS[usize::from(second)] != 0
}

/// What the sites so far have shown of *shifts*: by how much a target's place in the chunk exceeds its old one.
pub struct Shifts<'a> {
    /// Each holds a target with its shift, and the shift of a page.
    slots: &'a mut [[[u8; 4]; 3]; SLOTS],
    /// The last shift that the first guess missed.
    surprise: u32,
}

impl<'a> Shifts<'a> {
    /// Knows nothing yet. `memory` is [`SHIFTS_LEN`] long.
    #[inline(always)]
    pub fn new(memory: &'a mut [u8]) -> Option<Self> {
        memory.fill(0);
        Some(Self { slots: memory.as_chunks_mut().0.as_chunks_mut().0.first_chunk_mut()?, surprise: 0 })
    }

    /// Moves each site in `cover`, which holds the old bytes from `old_at` and itself has the shift `own`.
    ///
    /// `shift_of` is given the place of a site, its old value and three guesses, and tells the shift of its target.
    #[inline(always)]
    pub fn move_sites(
        &mut self,
        cover: &mut [u8],
        old_at: u32,
        own: u32,
        mut shift_of: impl FnMut(usize, u32, [u32; 3]) -> Option<u32>,
    ) -> Option<()> {
        let (len, mut from) = (cover.len() as u32, 0);
        while let Some(skipped) =
            cover.get(from..)?.array_windows().position(|&[first, second]| lead_to_site(first, second))
        {
            let at = from + skipped + 2;
            let Some(site) = cover.get_mut(at..)?.first_chunk_mut() else { break };
            let value = u32::from_le_bytes(*site);
            let is_within = |reach: u32| value.wrapping_add(reach) < 2 * reach;
            from = at - 1;
            if !is_within(FAR) {
                continue;
            }
            let in_cover = value.wrapping_add(at as u32 + 4);
            let target = in_cover.wrapping_add(old_at);
            let slot = (target.wrapping_mul(0x9E37_79B1) >> (32 - SLOT_BITS)) as usize;
            let page = (target >> PAGE_BITS) as usize % SLOTS;
            let [known, its_shift, _] = self.slots[slot].map(u32::from_le_bytes);
            let of_page = u32::from_le_bytes(self.slots[page][2]);
            let guess = if is_within(NEAR) | (of_page == 0) { own } else { of_page };
            let guess = if known == target { its_shift } else { guess };
            let guess = if in_cover < len { own } else { guess };
            let shift = shift_of(at, value, [guess, own, self.surprise])?;
            if in_cover >= len {
                self.surprise = if shift == guess { self.surprise } else { shift };
                (self.slots[slot][0], self.slots[slot][1]) = (target.to_le_bytes(), shift.to_le_bytes());
                self.slots[page][2] = shift.to_le_bytes();
            }
            *site = value.wrapping_add(shift).wrapping_sub(own).to_le_bytes();
            from = at + 3;
        }
        Some(())
    }
}
