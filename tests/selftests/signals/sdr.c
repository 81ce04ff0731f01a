// SPDX-License-Identifier: GPL-2.0
/* The software defined radio: its tuners, its FM tone, and the loop from sdr-out. */
#include <complex.h>
#include <math.h>

#include "suite.h"

#define BUFFER_BYTES	16384
#define BUFFER_SAMPLES	(BUFFER_BYTES / 2)
#define BACKLOG		8
#define TONE_HZ		1000
#define SLOW_HZ		300000
#define STATION_HZ	100000000

enum tuner { CONVERTER, RF };

static int tune(const struct node *node, enum tuner tuner, uint32_t hz)
{
	return set_frequency(node, tuner, tuner == RF ? V4L2_TUNER_RF : V4L2_TUNER_SDR, hz);
}

static struct node *open_radio(enum direction direction, uint32_t fourcc, uint32_t rate)
{
	struct node *node = open_unpaced(SIGNALS_SINGLE,
					 direction == OUTPUT ? "sdr-out" : "sdr-cap");

	must(!set_format(node, fourcc, 0, 0) && node->format.pixelformat == fourcc);
	must(!tune(node, CONVERTER, rate) && !tune(node, RF, STATION_HZ));
	return node;
}

static double complex sample_at(struct node *node, int index)
{
	uint8_t sign = node->format.pixelformat == V4L2_SDR_FMT_CS8 ? 0x80 : 0;
	const uint8_t *pair = payload_of(node) + 2 * index;

	return CMPLX((pair[0] ^ sign) - 127.5, (pair[1] ^ sign) - 127.5);
}

/* What an FM receiver hears, in hertz of deviation. */
struct sound {
	/* The amplitude at TONE_HZ, and the peak of everything else. */
	double tone, rest;
};

/* Listens for whole periods of the tone, on both sides of the seam between two buffers. */
static struct sound listen_to(struct node *node, uint32_t rate)
{
	int period = rate / TONE_HZ, count = period * (1000 / period + 1), at;
	double complex previous, tone = 0, turn = cexp(2 * M_PI * I / period), phase = 1;
	double *heard = calloc(count, sizeof(*heard));
	struct sound sound = {};

	step(node);
	at = BUFFER_SAMPLES - count / 2;
	previous = sample_at(node, at++);
	for (int i = 0; i < count; i++, phase *= turn) {
		double complex sample;

		if (at == BUFFER_SAMPLES) {
			step(node);
			at = 0;
		}
		sample = sample_at(node, at++);
		heard[i] = carg(sample * conj(previous)) * rate / (2 * M_PI);
		tone += 2 * heard[i] * conj(phase) / count;
		previous = sample;
	}

	for (int i = 0; i < count; i++, phase *= turn)
		sound.rest = fmax(sound.rest, fabs(heard[i] - creal(tone * phase)));
	sound.tone = cabs(tone);
	free(heard);
	return sound;
}

static bool hears_tone(struct node *node, uint32_t rate, double deviation)
{
	struct sound sound = listen_to(node, rate);

	/* Rounding to 8 bits moves each phase by up to 0.71 / 127 radians. */
	if (fabs(sound.tone - deviation) < deviation / 100 && sound.rest < rate / 400.0)
		return true;
	fprintf(stderr, "# the tone has %.0f Hz, and the rest %.0f Hz\n", sound.tone, sound.rest);
	return false;
}

TEST(demodulation_finds_the_tone)
{
	static const struct { uint32_t fourcc, rate, deviation; } stations[] = {
		{ V4L2_SDR_FMT_CU8, SLOW_HZ, 75000 },
		{ V4L2_SDR_FMT_CS8, SLOW_HZ, 5000 },
		{ V4L2_SDR_FMT_CS8, 1024000, 200000 },
		{ V4L2_SDR_FMT_CU8, 3200000, 75000 },
	};

	for_each_item(station, stations) {
		struct node *node = open_radio(CAPTURE, station->fourcc, station->rate);

		EXPECT_EQ(75000, get_control(node, CID_FM_DEVIATION));
		ASSERT_OK(set_control(node, CID_FM_DEVIATION, station->deviation));
		EXPECT_TRUE(hears_tone(node, station->rate, station->deviation));
		node_close(node);
	}
}

TEST(buffers_come_at_the_sample_rate)
{
	struct node *node = open_radio(CAPTURE, V4L2_SDR_FMT_CU8, 1024000);
	int64_t first;

	run_in_real_time(node);
	first = timeval_ns(step(node).v4l2.timestamp);
	for (int n = 1; n < 4; n++) {
		struct buffer buffer = step(node);

		EXPECT_EQ(n, buffer.v4l2.sequence);
		EXPECT_EQ(BUFFER_BYTES, buffer.planes[0].bytesused);
		EXPECT_EQ(first + n * 8 * NS_PER_MS, timeval_ns(buffer.v4l2.timestamp));
	}
}

FIXTURE(radio) { struct node *node; };
FIXTURE_VARIANT(radio) { enum direction direction; const char *converter; };
FIXTURE_SETUP(radio) { self->node = open_radio(variant->direction, V4L2_SDR_FMT_CS8, SLOW_HZ); }
FIXTURE_TEARDOWN(radio) {}
VARIANT(radio, capture, CAPTURE, "ADC");
VARIANT(radio, output, OUTPUT, "DAC");

/* Returns a modulator as the tuner that it is like. */
static int get_tuner(const struct node *node, struct v4l2_tuner *tuner)
{
	struct v4l2_modulator modulator = { tuner->index };
	int error;

	if (!is_output(node))
		return xioctl(node->fd, VIDIOC_G_TUNER, tuner);

	error = xioctl(node->fd, VIDIOC_G_MODULATOR, &modulator);
	memcpy(tuner->name, modulator.name, sizeof(tuner->name));
	tuner->type = modulator.type;
	tuner->capability = modulator.capability;
	return error;
}

TEST_F(radio, has_two_tuners_with_their_bands)
{
	static const struct v4l2_frequency_band bands[] = {
		{ CONVERTER, V4L2_TUNER_SDR, 0, .rangelow = SLOW_HZ, SLOW_HZ },
		{ CONVERTER, V4L2_TUNER_SDR, 1, .rangelow = 900001, 2800000 },
		{ CONVERTER, V4L2_TUNER_SDR, 2, .rangelow = 3200000, 3200000 },
		{ RF, V4L2_TUNER_RF, 0, .rangelow = 50000000, 2000000000 },
	};
	struct v4l2_frequency_band beyond = { CONVERTER, V4L2_TUNER_SDR, 3 };
	struct node *node = self->node;
	struct v4l2_tuner third = { 2 };

	for_each_item(band, bands) {
		struct v4l2_frequency_band seen = { band->tuner, band->type, band->index };
		struct v4l2_tuner tuner = { band->tuner };

		ASSERT_OK(get_tuner(node, &tuner));
		EXPECT_STREQ(band->tuner == RF ? "RF" : variant->converter, (char *)tuner.name);
		EXPECT_EQ(band->type, tuner.type);
		EXPECT_EQ(V4L2_TUNER_CAP_1HZ | V4L2_TUNER_CAP_FREQ_BANDS, tuner.capability);

		ASSERT_OK(xioctl(node->fd, VIDIOC_ENUM_FREQ_BANDS, &seen));
		EXPECT_EQ(band->rangelow, seen.rangelow);
		EXPECT_EQ(band->rangehigh, seen.rangehigh);
	}
	EXPECT_EQ(-EINVAL, xioctl(node->fd, VIDIOC_ENUM_FREQ_BANDS, &beyond));
	EXPECT_EQ(-EINVAL, get_tuner(node, &third));
}

TEST_F(radio, takes_the_nearest_frequency)
{
	static const struct { enum tuner tuner; uint32_t requested, granted; } cases[] = {
		{ CONVERTER, 0, SLOW_HZ }, { CONVERTER, 500000, SLOW_HZ },
		{ CONVERTER, 800000, 900001 }, { CONVERTER, 2048000, 2048000 },
		{ CONVERTER, 2900000, 2800000 }, { CONVERTER, UINT_MAX, 3200000 },
		{ RF, 0, 50000000 }, { RF, 433920001, 433920001 }, { RF, UINT_MAX, 2000000000 },
	};
	struct node *node = self->node;

	for_each_item(item, cases) {
		ASSERT_OK(tune(node, item->tuner, item->requested));
		EXPECT_EQ(item->granted, get_frequency(node, item->tuner));
	}
	EXPECT_EQ(-EINVAL, set_frequency(node, RF, V4L2_TUNER_SDR, STATION_HZ));
	EXPECT_EQ(-EINVAL, set_frequency(node, CONVERTER, V4L2_TUNER_RF, SLOW_HZ));
	EXPECT_EQ(-EINVAL, set_frequency(node, 2, V4L2_TUNER_RF, STATION_HZ));
	EXPECT_EQ(3200000, get_frequency(node, CONVERTER));
}

TEST_F(radio, format_is_corrected_and_busy_with_buffers)
{
	struct v4l2_pix_format_mplane nonsense = { .pixelformat = 1, .plane_fmt[0].sizeimage = 1 };
	struct node *node = self->node;

	ASSERT_OK(format_ioctl(node, VIDIOC_TRY_FMT, &nonsense));
	EXPECT_EQ(V4L2_SDR_FMT_CU8, nonsense.pixelformat);
	EXPECT_EQ(BUFFER_BYTES, nonsense.plane_fmt[0].sizeimage);
	first_buffer(node);
	EXPECT_EQ(V4L2_SDR_FMT_CS8, node->format.pixelformat);
	EXPECT_EQ(-EBUSY, set_format(node, V4L2_SDR_FMT_CU8, 0, 0));
}

static uint8_t nth_byte(int buffer, int index)
{
	return (buffer * BUFFER_BYTES + index) % 251;
}

static void transmit(struct node *output, int buffer)
{
	uint8_t *data = payload_of(output);

	for (int i = 0; i < BUFFER_BYTES; i++)
		data[i] = nth_byte(buffer, i);
	step(output);
}

/* Between CU8 and CS8, the top bit flips. */
static bool receives(struct node *capture, int buffer, uint8_t flip)
{
	const uint8_t *data = payload_of(capture);

	step(capture);
	for (int i = 0; i < BUFFER_BYTES; i++)
		if (data[i] != (nth_byte(buffer, i) ^ flip))
			return false;
	return true;
}

TEST(loop_passes_samples_once_and_in_order)
{
	static const uint32_t fourccs[] = { V4L2_SDR_FMT_CU8, V4L2_SDR_FMT_CS8 };
	struct node *output = open_radio(OUTPUT, V4L2_SDR_FMT_CU8, SLOW_HZ);

	for_each_item(fourcc, fourccs) {
		struct node *capture = open_radio(CAPTURE, *fourcc, SLOW_HZ);
		uint8_t flip = *fourcc == V4L2_SDR_FMT_CS8 ? 0x80 : 0;

		step(capture);
		for (int buffer = 0; buffer < BACKLOG; buffer++)
			transmit(output, buffer);
		for (int buffer = 0; buffer < BACKLOG; buffer++)
			EXPECT_TRUE(receives(capture, buffer, flip));

		step(capture);
		EXPECT_TRUE(is_filled(payload_of(capture), BUFFER_BYTES, 0x80 ^ flip));
		node_close(capture);
	}
}

TEST(loop_needs_the_same_station_and_rate)
{
	struct node *output = open_radio(OUTPUT, V4L2_SDR_FMT_CU8, SLOW_HZ);
	struct node *capture = open_radio(CAPTURE, V4L2_SDR_FMT_CU8, SLOW_HZ);

	step(capture);
	transmit(output, 0);
	EXPECT_TRUE(receives(capture, 0, 0));

	ASSERT_OK(tune(output, RF, STATION_HZ + 200000));
	transmit(output, 1);
	EXPECT_TRUE(hears_tone(capture, SLOW_HZ, 75000));

	ASSERT_OK(tune(output, RF, STATION_HZ));
	ASSERT_OK(tune(output, CONVERTER, 3200000));
	transmit(output, 2);
	EXPECT_TRUE(hears_tone(capture, SLOW_HZ, 75000));

	ASSERT_OK(streamoff(output));
	ASSERT_OK(tune(output, CONVERTER, SLOW_HZ));
	EXPECT_TRUE(hears_tone(capture, SLOW_HZ, 75000));
}

SUITE_MAIN(load_signals_devices())
