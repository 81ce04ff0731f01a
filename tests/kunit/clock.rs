// SPDX-License-Identifier: GPL-2.0

//! The timetable, the frame clock and its thread.

use kernel::prelude::*;

#[kunit_tests(rvivid_clock)]
mod tests {
    use kernel::{
        prelude::*,
        sync::{
            new_mutex,
            Arc,
            Completion, //
        }, //
    };
    use kernel_ext::{
        time::Time,
        worker::{
            Waker,
            Worker, //
        }, //
    };
    use media::{
        buffer::Timestamp,
        clock::{
            spawn_ticker,
            Interval,
            Tick,
            Timetable, //
        }, //
    };

    const START: Time = Time(5_000_000_000);
    const FOR_EVER: Time = Time(u64::MAX);
    const MILLISECOND: u64 = 1_000_000;

    fn next(timetable: &mut Timetable) -> Result<Tick> {
        timetable.take_due(FOR_EVER).ok_or(EAGAIN)
    }

    #[test]
    fn ntsc_has_no_drift() -> Result {
        let mut timetable = Timetable::new(START, Interval::of_rate::<30000, 1001>());
        for frame in 0..=30000 {
            let tick = next(&mut timetable)?;
            assert_eq!(tick.frame, frame);
            assert_eq!(tick.elapsed, frame * 1001 * 1_000_000_000 / 30000);
            assert_eq!(tick.time, START.after(tick.elapsed));
        }
        Ok(())
    }

    #[test]
    fn no_frame_comes_early() -> Result {
        let mut timetable = Timetable::new(START, Interval::of_rate::<25, 1>());
        let second = START.after(40 * MILLISECOND);

        assert!(timetable.take_due(START).is_some());
        assert!(timetable.take_due(Time(second.0 - 1)).is_none());
        assert_eq!(timetable.take_due(second).ok_or(EAGAIN)?.frame, 1);
        Ok(())
    }

    #[test]
    fn exposure_starts_midway() -> Result {
        let mut timetable = Timetable::new(START, Interval::of_rate::<25, 1>());
        assert_eq!(next(&mut timetable)?.exposure_start, START);
        assert_eq!(
            next(&mut timetable)?.exposure_start,
            START.after(20 * MILLISECOND)
        );
        Ok(())
    }

    #[test]
    fn longer_interval_counts_from_the_last_frame() -> Result {
        let mut timetable = Timetable::new(START, Interval::of_rate::<25, 1>());
        next(&mut timetable)?;
        timetable.set_interval(Interval::of_rate::<2, 1>(), START.after(MILLISECOND));

        let tick = next(&mut timetable)?;
        assert_eq!((tick.frame, tick.elapsed), (1, 500 * MILLISECOND));
        Ok(())
    }

    #[test]
    fn shorter_interval_makes_up_no_frames() -> Result {
        let mut timetable = Timetable::new(START, Interval::of_rate::<1, 1>());
        next(&mut timetable)?;
        timetable.set_interval(
            Interval::of_rate::<100, 1>(),
            START.after(900 * MILLISECOND),
        );

        assert_eq!(next(&mut timetable)?.elapsed, 900 * MILLISECOND);
        assert_eq!(next(&mut timetable)?.elapsed, 910 * MILLISECOND);
        Ok(())
    }

    #[test]
    fn timestamp_rounds_down() {
        let stamp = Timestamp::from(Time(7_000_999_999));
        assert_eq!((stamp.seconds, stamp.micros), (7, 999));
    }

    #[test]
    fn clock_ticks_in_order_and_never_ahead() -> Result {
        const TICKS: usize = 5;
        let seen = KVec::with_capacity(TICKS, GFP_KERNEL)?;
        let seen = Arc::pin_init(new_mutex!(seen), GFP_KERNEL)?;
        let enough = Arc::pin_init(Completion::new(), GFP_KERNEL)?;

        let interval = Interval::of_rate::<1000, 1>();
        let (log, done) = (seen.clone(), enough.clone());
        let clock = spawn_ticker(c"test", Waker::new()?, interval, move |tick| {
            let mut log = log.lock();
            if log.len() == TICKS || log.push_within_capacity((*tick, Time::now())).is_err() {
                done.complete_all();
            }
        })?;
        enough.wait_for_completion();
        drop(clock);

        let seen = Arc::into_unique_or_drop(seen).ok_or(EBUSY)?;
        assert_eq!(seen.lock().len(), TICKS);
        for (frame, (tick, called_at)) in (0..).zip(seen.lock().iter()) {
            assert_eq!((tick.frame, tick.elapsed), (frame, frame * MILLISECOND));
            assert!(tick.time <= *called_at);
        }
        Ok(())
    }

    #[test]
    fn wakeup_during_the_work_is_not_lost() -> Result {
        let waker = Waker::new()?;
        let again = Arc::pin_init(Completion::new(), GFP_KERNEL)?;

        let (own_waker, done, mut calls) = (waker.clone(), again.clone(), 0);
        let work = move || {
            calls += 1;
            if calls < 3 {
                own_waker.wake();
            } else {
                done.complete_all();
            }
            None
        };
        let worker = Worker::spawn(c"test", waker, || work)?;
        again.wait_for_completion();
        drop(worker);

        // The function, and its reference, have gone with the worker.
        assert!(Arc::into_unique_or_drop(again).is_some());
        Ok(())
    }
}
