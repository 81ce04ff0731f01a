// SPDX-License-Identifier: GPL-2.0

//! Budgets, and the bounds of regions.

use kernel::prelude::*;

#[kunit_tests(rvivid_memory)]
mod tests {
    use kernel::{
        page::PAGE_SIZE,
        prelude::*, //
    };
    use media::{
        buffer::Direction,
        memory::{
            Budget,
            MappingRef,
            Pages,
            PinnedPages,
            Scratch, //
        }, //
    };

    const MEBIBYTE: usize = 1 << 20;

    #[test]
    fn new_pages_are_zero() -> Result {
        let budget = Budget::new(1)?;
        Pages::new(PAGE_SIZE, &budget)?.write(0, &[0xff; 64])?;

        let mut bytes = [1; 64];
        Pages::new(PAGE_SIZE, &budget)?.read(0, &mut bytes)?;
        assert_eq!(bytes, [0; 64]);
        Ok(())
    }

    #[test]
    fn region_ends_at_its_length_and_not_at_its_page() -> Result {
        let pages = Pages::new(10, &Budget::new(1)?)?;
        pages.write(7, b"abc")?;

        assert_eq!(pages.write(8, b"xyz"), Err(EINVAL));
        assert_eq!(pages.write(usize::MAX, b"xyz"), Err(EINVAL));
        assert_eq!(pages.read(8, &mut [0; 3]), Err(EINVAL));

        let mut bytes = [1; 4];
        pages.read(6, &mut bytes)?;
        assert_eq!(&bytes, b"\0abc");
        Ok(())
    }

    #[test]
    fn budget_counts_whole_pages_and_gets_them_back() -> Result {
        let budget = Budget::new(1)?;
        let most = Scratch::new(MEBIBYTE - PAGE_SIZE, &budget)?;

        assert_eq!(Pages::new(PAGE_SIZE + 1, &budget).err(), Some(ENOMEM));
        let rest = Pages::new(1, &budget)?;
        assert_eq!(Pages::new(1, &budget.clone()).err(), Some(ENOMEM));

        drop((most, rest));
        assert_eq!(Scratch::new(MEBIBYTE, &budget)?.len(), MEBIBYTE);
        Ok(())
    }

    #[test]
    fn more_than_the_machine_has_is_refused() -> Result {
        let budget = Budget::unlimited()?;
        assert_eq!(Pages::new(1 << 40, &budget).err(), Some(ENOMEM));
        assert_eq!(Pages::new(usize::MAX, &budget).err(), Some(ENOMEM));
        Ok(())
    }

    #[test]
    fn kernel_thread_has_nothing_to_pin() -> Result {
        let pinned = PinnedPages::new(MEBIBYTE, 1, Direction::Output, &Budget::new(1)?);
        assert_eq!(pinned.err(), Some(EINVAL));
        Ok(())
    }

    #[test]
    fn permit_counts_as_a_mapping() -> Result {
        let pages = Pages::new(1, &Budget::new(1)?)?;
        let mapping_ref = MappingRef::new(pages.clone());
        assert!(pages.is_mapped() && pages.is_shared());

        drop(mapping_ref);
        assert!(!pages.is_mapped() && !pages.is_shared());
        Ok(())
    }
}
