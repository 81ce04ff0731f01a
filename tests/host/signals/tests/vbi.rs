// SPDX-License-Identifier: GPL-2.0

//! The test signal, as libzvbi shows it after slicing our waveform.

use std::ops::Range;

use signals::vbi::{
    self,
    Service,
    System,
    WssAspect, //
};

use crate::zvbi::{
    self,
    Frame,
    SYSTEMS, //
};

pub(crate) fn signal(system: System, numbers: Range<u64>, aspect: WssAspect) -> Vec<Frame> {
    let frame = |number| {
        zvbi::places(system)
            .map(|(field, line)| vbi::generate(system, number, field, line, aspect))
            .collect()
    };

    numbers.map(frame).collect()
}

fn watch(system: System, numbers: Range<u64>, aspect: WssAspect) -> Vec<String> {
    let raw = zvbi::raw(&signal(system, numbers, aspect));
    let text = String::from_utf8(zvbi::run("watch", system, 0, "", &raw)).unwrap();

    text.lines().map(String::from).collect()
}

#[test]
fn services_have_the_ids_of_v4l2() {
    for (service, id) in [
        (Service::Teletext, 0x0001),
        (Service::Caption525, 0x1000),
        (Service::Wss625, 0x4000),
    ] {
        assert_eq!(service.id(), id);
    }
}

#[test]
fn services_are_on_their_usual_lines_and_no_others() {
    for system in SYSTEMS {
        for (field, line) in [0, 1, 2, usize::MAX]
            .into_iter()
            .flat_map(|field| (0..400).chain([u32::MAX]).map(move |line| (field, line)))
        {
            let expected = match (system, field, line) {
                (System::Lines525, ..2, 21) => Some(Service::Caption525),
                (System::Lines625, ..2, 7..=22) => Some(Service::Teletext),
                (System::Lines625, 0, 23) => Some(Service::Wss625),
                _ => None,
            };
            let made = vbi::generate(system, u64::MAX, field, line, WssAspect::Full4x3);

            assert_eq!(system.service_on(field, line), expected);
            assert_eq!(made.map(|line| line.service), expected);
        }
    }
}

#[test]
fn every_byte_of_text_has_odd_parity() {
    for system in SYSTEMS {
        for line in signal(system, 0..30, WssAspect::Full4x3).concat() {
            let bytes = match &line {
                Some(line) if line.service == Service::Caption525 => &line.data[..2],
                Some(line) if line.service == Service::Teletext => &line.data[..42],
                _ => continue,
            };

            assert!(bytes.iter().all(|byte| byte.count_ones() % 2 == 1));
        }
    }
}

/// A decoder would correct one wrong bit without a word.
#[test]
fn teletext_addresses_need_no_correction() {
    const HAMMING: [u8; 16] = [
        0x15, 0x02, 0x49, 0x5e, 0x64, 0x73, 0x38, 0x2f, 0xd0, 0xc7, 0x8c, 0x9b, 0xa1, 0xb6, 0xfd,
        0xea,
    ];
    let frame = signal(System::Lines625, 0..1, WssAspect::Full4x3).concat();
    let packets = frame.iter().flatten();
    let packets = packets.filter(|line| line.service == Service::Teletext);
    let rows = (0..24).chain([0; 8]);

    assert_eq!(
        Vec::from_iter(packets.map(|packet| [packet.data[0], packet.data[1]])),
        Vec::from_iter(rows.map(|row| [HAMMING[row % 2 * 8 + 1], HAMMING[row / 2]]))
    );
}

#[test]
fn a_viewer_who_joins_at_any_time_sees_the_caption_and_the_programme() {
    let second = 30 * (3600 + 2 * 60 + 3);

    assert_eq!(
        watch(
            System::Lines525,
            second - 51..second + 16,
            WssAspect::Full4x3
        ),
        ["programme: rvivid", "CC1, row 12:          rvivid 01:02:03"]
    );
}

#[test]
fn one_frame_carries_the_whole_teletext_page() {
    let frame = 25 * (3600 + 2 * 60 + 3) + 4;
    let page = watch(System::Lines625, frame..frame + 1, WssAspect::Full4x3);
    let mut expected = vec![
        "page 100, row 0:  100.00 rvivid 100              01:02:03".to_owned(),
        "page 100, row 2:  rvivid teletext test page".to_owned(),
        "page 100, row 4:  frame 093079".to_owned(),
    ];

    expected.extend(
        (6..=21).map(|row| format!("page 100, row {row}:  WWWW YYYY CCCC GGGG MMMM RRRR BBBB")),
    );
    assert_eq!(page, expected);
}

#[test]
fn wide_screen_signalling_gives_the_shape_of_the_picture() {
    for (aspect, expected) in [
        (WssAspect::Full4x3, "aspect: lines 23 to 310, plain"),
        (WssAspect::Letterbox14x9, "aspect: lines 41 to 292, plain"),
        (WssAspect::Letterbox16x9, "aspect: lines 59 to 273, plain"),
        (
            WssAspect::Anamorphic16x9,
            "aspect: lines 23 to 310, anamorphic",
        ),
    ] {
        assert_eq!(watch(System::Lines625, 0..5, aspect)[0], expected);
    }
}
