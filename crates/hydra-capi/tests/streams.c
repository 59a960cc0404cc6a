// Encoders and decoders, over pipes that are slow, not ready, or broken.

#include "check.h"

enum { RAW_LEN = 100000, CHUNK_SIZE = 8192 };

static char raw[RAW_LEN], whole[2 * RAW_LEN], out[3 * RAW_LEN];
static size_t whole_len, len;
static hydra_options *options;

// Moves at most `step` bytes a call. If it `stalls`, every other call would block. If it has a `result`, it returns that.
static struct {
    char bytes[3 * RAW_LEN];
    size_t written, read, step, calls;
    int stalls;
    ptrdiff_t result;
} line;

static void reset(size_t step, int stalls) {
    memset(&line, 0, sizeof line);
    line.step = step, line.stalls = stalls;
}

static ptrdiff_t copy(void *dst, const void *src, size_t count, size_t *position) {
    if (line.result) return line.result;
    if (line.stalls && line.calls++ % 2) return HYDRA_WOULD_BLOCK;
    if (count > line.step) count = line.step;
    memcpy(dst, src, count);
    *position += count;
    return (ptrdiff_t)count;
}

static ptrdiff_t sink(void *user, const void *src, size_t count) {
    EXPECT(user == &line && count > 0);
    return copy(line.bytes + line.written, src, count, &line.written);
}

static ptrdiff_t source(void *user, void *dst, size_t capacity) {
    size_t left = line.written - line.read;
    EXPECT(user == &line && capacity > 0);
    return copy(dst, line.bytes + line.read, left < capacity ? left : capacity, &line.read);
}

#define RETRIED(call) \
    do { \
        while ((status = (call)) == HYDRA_STATUS_WOULD_BLOCK) EXPECT(line.stalls); \
    } while (0)

static hydra_status status;

static void encode(size_t piece) {
    hydra_encoder *encoder;
    hydra_info info;
    size_t start = line.written, taken;
    GIVES(OK, hydra_encoder_new(options, sink, &line, &encoder));
    for (size_t done = 0; done < RAW_LEN; done += taken) {
        size_t count = RAW_LEN - done < piece ? RAW_LEN - done : piece;
        status = hydra_encoder_write(encoder, raw + done, count, &taken);
        if (status == HYDRA_STATUS_OK ? taken != count : status != HYDRA_STATUS_WOULD_BLOCK) exit(1);
    }
    RETRIED(hydra_encoder_finish(encoder, &info));
    GIVES(OK, status);
    EXPECT(line.written - start == whole_len && !memcmp(line.bytes + start, whole, whole_len));
    EXPECT(info.raw_bytes == RAW_LEN && info.compressed_bytes == whole_len);
    GIVES(INVALID_ARGUMENT, hydra_encoder_write(encoder, raw, 1, NULL));
    GIVES(INVALID_ARGUMENT, hydra_encoder_finish(encoder, NULL));
    hydra_encoder_free(encoder);
}

// Gives the length that it decodes before the end or a failure.
static size_t decode(size_t threads, int single_frame, size_t piece) {
    hydra_decoder *decoder;
    size_t done = 0;
    GIVES(OK, hydra_decoder_new(source, &line, threads, single_frame, &decoder));
    do {
        RETRIED(hydra_decoder_read(decoder, out + done, piece, &len));
        done += len;
    } while (len > 0 && done + piece <= sizeof out);
    if (len == 0) EXPECT(hydra_decoder_read(decoder, out + done, 1, &len) == status && len == 0);
    hydra_decoder_free(decoder);
    EXPECT(!memcmp(out, raw, done < RAW_LEN ? done : (size_t)RAW_LEN));
    return done;
}

static void round_trips(void) {
    const size_t sizes[] = {1, 777, RAW_LEN};
    for (size_t round = 0; round < 12; round++) {
        size_t threads = 1 + round / 6 * 2;
        GIVES(OK, hydra_options_set_threads(options, threads));
        reset(sizes[round % 3], round / 3 % 2);
        encode(sizes[(round + 1) % 3]);
        EXPECT(decode(threads, 0, sizes[(round + 2) % 3]) == RAW_LEN && status == HYDRA_STATUS_OK);
    }
}

static void frames(void) {
    uint64_t size;
    hydra_reader *reader;
    reset(SIZE_MAX, 0);
    encode(RAW_LEN);
    encode(RAW_LEN);
    EXPECT(decode(1, 0, 1000) == 2 * RAW_LEN && !memcmp(out + RAW_LEN, raw, RAW_LEN));

    line.read = 0, line.written = whole_len + 99;
    memset(line.bytes + whole_len, 'x', 99);
    EXPECT(decode(2, 1, 1000) == RAW_LEN && status == HYDRA_STATUS_OK && line.read == whole_len);
    line.read = 0;
    EXPECT(decode(2, 0, 1000) == RAW_LEN && status == HYDRA_STATUS_NOT_HYDRA);

    hydra_input input = {line.bytes, line.written, NULL, NULL};
    GIVES(OK, hydra_reader_open_frame(&input, &size, &reader));
    GIVES(OK, hydra_reader_read(reader, 50000, out, 20000));
    EXPECT(size == whole_len && !memcmp(out, raw + 50000, 20000));
    GIVES(INVALID_ARGUMENT, hydra_reader_read(reader, 0, line.bytes, 1));
    hydra_reader_free(reader);
    GIVES(INVALID_ARGUMENT, hydra_reader_open_frame(NULL, NULL, &reader));
    input.len = whole_len - 1;
    GIVES(TRUNCATED, hydra_reader_open_frame(&input, NULL, &reader));
}

static void chunks_that_end_early(void) {
    hydra_encoder *encoder;
    hydra_info info;
    reset(SIZE_MAX, 0);
    GIVES(OK, hydra_encoder_new(NULL, sink, &line, &encoder));
    GIVES(OK, hydra_encoder_write(encoder, raw, 100, NULL));
    GIVES(OK, hydra_encoder_end_chunk(encoder));
    GIVES(OK, hydra_encoder_write(encoder, NULL, 0, NULL));
    GIVES(OK, hydra_encoder_write(encoder, raw + 100, 50, NULL));
    GIVES(OK, hydra_encoder_flush(encoder));
    EXPECT(decode(1, 0, 1000) == 150 && status == HYDRA_STATUS_TRUNCATED);
    GIVES(OK, hydra_encoder_finish(encoder, &info));
    EXPECT(info.chunks == 2);
    hydra_encoder_free(encoder);
}

static hydra_status verify(uint64_t expected) {
    hydra_decoder *decoder;
    uint64_t size = expected;
    line.read = 0;
    GIVES(OK, hydra_decoder_new(source, &line, 2, 0, &decoder));
    status = hydra_decoder_verify(decoder, &size);
    EXPECT(size == expected);
    EXPECT(hydra_decoder_read(decoder, out, 1, &len) == (status ? status : HYDRA_STATUS_INVALID_ARGUMENT));
    hydra_decoder_free(decoder);
    return status;
}

static void damage(void) {
    reset(100, 0);
    encode(RAW_LEN);
    GIVES(OK, verify(RAW_LEN));
    line.stalls = 1;
    GIVES(READ_FAILED, verify(0));
    line.stalls = 0;
    line.bytes[whole_len / 2] ^= 1;
    GIVES(CORRUPT, verify(0));
    line.read = 0;
    EXPECT(decode(3, 0, 1000) % CHUNK_SIZE == 0 && status == HYDRA_STATUS_CORRUPT);
}

static void broken_callbacks(void) {
    const ptrdiff_t results[] = {-1, PTRDIFF_MAX};
    hydra_encoder *encoder;
    for (size_t round = 0; round < 3; round++) {
        // A sink that takes nothing is broken too.
        reset(0, 0);
        if (round < 2) line.result = results[round];
        GIVES(OK, hydra_encoder_new(options, sink, &line, &encoder));
        GIVES(WRITE_FAILED, hydra_encoder_write(encoder, raw, RAW_LEN, NULL));
        if (round < 2) EXPECT(decode(1, 0, 10) == 0 && status == HYDRA_STATUS_READ_FAILED);
        reset(SIZE_MAX, 0);
        GIVES(WRITE_FAILED, hydra_encoder_finish(encoder, NULL));
        EXPECT(strstr(hydra_last_error(), "at offset 0"));
        hydra_encoder_free(encoder);
    }
}

static void misuse(void) {
    hydra_encoder *encoder;
    hydra_decoder *decoder;
    GIVES(INVALID_ARGUMENT, hydra_encoder_new(NULL, NULL, NULL, &encoder));
    GIVES(INVALID_ARGUMENT, hydra_encoder_write(NULL, raw, 1, NULL));
    GIVES(INVALID_ARGUMENT, hydra_encoder_end_chunk(NULL));
    GIVES(INVALID_ARGUMENT, hydra_encoder_flush(NULL));
    GIVES(INVALID_ARGUMENT, hydra_encoder_finish(NULL, NULL));
    GIVES(INVALID_ARGUMENT, hydra_decoder_new(NULL, NULL, 1, 0, &decoder));
    GIVES(INVALID_ARGUMENT, hydra_decoder_read(NULL, out, 1, &len));
    GIVES(INVALID_ARGUMENT, hydra_decoder_verify(NULL, NULL));
    hydra_encoder_free(encoder);
    hydra_decoder_free(decoder);

    reset(SIZE_MAX, 0);
    encode(RAW_LEN);
    GIVES(OK, hydra_decoder_new(source, &line, 1, 0, &decoder));
    GIVES(INVALID_ARGUMENT, hydra_decoder_read(decoder, out, 0, &len));
    GIVES(INVALID_ARGUMENT, hydra_decoder_read(decoder, &len, sizeof len, &len));
    GIVES(OK, hydra_decoder_read(decoder, out, 9, &len));
    hydra_decoder_free(decoder);
}

int main(void) {
    hydra_compressor *compressor;
    fill_sample(raw, RAW_LEN);
    GIVES(OK, hydra_options_new(&options));
    GIVES(OK, hydra_options_set_chunk_size(options, CHUNK_SIZE));
    GIVES(OK, hydra_options_set_level(options, 2));
    GIVES(OK, hydra_compressor_with_options(options, &compressor));
    GIVES(OK, hydra_compressor_compress(compressor, raw, RAW_LEN, whole, sizeof whole, &whole_len));
    hydra_compressor_free(compressor);
    round_trips();
    frames();
    chunks_that_end_early();
    damage();
    broken_callbacks();
    misuse();
    hydra_options_free(options);
    return failures != 0;
}
