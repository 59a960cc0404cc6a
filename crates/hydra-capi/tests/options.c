// Each option has its effect, a bad value changes nothing, and budgets and inspection agree with the bytes.

#include "check.h"

enum { RAW_LEN = 200000 };

static char raw[RAW_LEN], packed[RAW_LEN + 9000], plain[sizeof packed], out[RAW_LEN];
static size_t packed_len, plain_len, len;

static hydra_status compress_with(const hydra_options *options) {
    hydra_compressor *compressor;
    GIVES(OK, hydra_compressor_with_options(options, &compressor));
    hydra_status status = hydra_compressor_compress(compressor, raw, RAW_LEN, packed, sizeof packed, &packed_len);
    hydra_compressor_free(compressor);
    return status;
}

static int gives_plain_bytes(const hydra_options *options) {
    GIVES(OK, compress_with(options));
    GIVES(OK, hydra_decompress_parallel(packed, packed_len, out, sizeof out, &len, 3));
    EXPECT(len == RAW_LEN && !memcmp(out, raw, len));
    return packed_len == plain_len && !memcmp(packed, plain, plain_len);
}

typedef struct {
    uint64_t blocks, raw_bytes, filtered, copied;
} Tally;

static int tally_block(void *user, const hydra_block *block) {
    Tally *tally = (Tally *)user;
    if (!tally) return 1;
    EXPECT(block->raw_offset == tally->raw_bytes && block->compressed_offset + block->compressed_bytes < packed_len);
    tally->blocks++;
    tally->raw_bytes += block->raw_bytes;
    tally->filtered += strcmp(block->filter, "none") != 0;
    tally->copied += !strcmp(block->codec, "raw");
    return 0;
}

static Tally inspect(hydra_info *info) {
    Tally tally = {0, 0, 0, 0};
    hydra_input input = {packed, packed_len, NULL, NULL};
    GIVES(OK, hydra_inspect(&input, NULL, tally_block, &tally, info));
    EXPECT(info->raw_bytes == RAW_LEN && tally.raw_bytes == RAW_LEN && info->compressed_bytes == packed_len);
    EXPECT(info->frames == 1 && info->blocks == tally.blocks && info->modeled_cycles > 0 && info->modeled_speed > 0);
    return tally;
}

static void bad_values(hydra_options *options) {
    GIVES(INVALID_ARGUMENT, hydra_options_new(NULL));
    GIVES(INVALID_ARGUMENT, hydra_options_set_sstb(NULL, 1));
    GIVES(INVALID_ARGUMENT, hydra_options_set_progress(NULL, NULL, NULL));
    GIVES(INVALID_ARGUMENT, hydra_options_set_level(options, 0));
    GIVES(INVALID_ARGUMENT, hydra_options_set_level(options, 257));
    GIVES(INVALID_ARGUMENT, hydra_options_set_chunk_size(options, 1023));
    GIVES(INVALID_ARGUMENT, hydra_options_set_codecs(options, NULL));
    GIVES(INVALID_ARGUMENT, hydra_options_set_codecs(options, "\xff"));
    GIVES(INVALID_ARGUMENT, hydra_options_set_content(options, "vertices"));
    GIVES(INVALID_ARGUMENT, hydra_options_set_machine(options, "abacus"));
    GIVES(INVALID_ARGUMENT, hydra_options_set_filters(options, "sepia"));
    EXPECT(strstr(hydra_last_error(), "sepia"));
    EXPECT(gives_plain_bytes(options));
}

static void effects(hydra_options *options) {
    hydra_info info;
    GIVES(OK, hydra_options_set_verify(options, 0));
    GIVES(OK, hydra_options_set_threads(options, 2));
    EXPECT(gives_plain_bytes(options) && inspect(&info).filtered > 0);

    GIVES(OK, hydra_options_set_level(options, 1));
    EXPECT(!gives_plain_bytes(options));
    GIVES(OK, hydra_options_set_level(options, HYDRA_DEFAULT_LEVEL));
    GIVES(OK, hydra_options_set_sstb(options, 1000000));
    EXPECT(!gives_plain_bytes(options) && packed_len > plain_len);
    GIVES(OK, hydra_options_set_sstb(options, hydra_sstb_for_disk_speed(30000000)));
    EXPECT(gives_plain_bytes(options));

    GIVES(OK, hydra_options_set_filters(options, "none"));
    GIVES(OK, hydra_options_set_content(options, "vertices:32"));
    EXPECT(!gives_plain_bytes(options) && inspect(&info).filtered == 0);
    GIVES(OK, hydra_options_set_codecs(options, "none"));
    GIVES(OK, hydra_options_set_chunk_size(options, 10000));
    EXPECT(!gives_plain_bytes(options) && inspect(&info).copied == 20 && info.chunks == 20);
    EXPECT(info.scratch_bytes == 0 && info.largest_chunk_raw_bytes == 10000 && info.largest_chunk_compressed_bytes > 10000);
}

static int count_preset(void *user, const hydra_block *block) {
    *(int *)user += !strcmp(block->codec, "preset");
    return 0;
}

static int has_preset(const hydra_options *options) {
    int count = 0;
    GIVES(OK, compress_with(options));
    hydra_input input = {packed, packed_len, NULL, NULL};
    GIVES(OK, hydra_inspect(&input, NULL, count_preset, &count, NULL));
    return count > 0;
}

static void compat(hydra_options *options) {
    GIVES(OK, hydra_options_set_sstb(options, 0));
    GIVES(OK, hydra_options_set_codecs(options, "preset"));
    GIVES(INVALID_ARGUMENT, hydra_options_set_compat(options, "0.1"));
    EXPECT(strstr(hydra_last_error(), "preset") && has_preset(options));
    GIVES(OK, hydra_options_set_codecs(options, "run,preset"));
    EXPECT(has_preset(options));
    GIVES(OK, hydra_options_set_compat(options, "0.1"));
    GIVES(INVALID_ARGUMENT, hydra_options_set_codecs(options, "preset"));
    GIVES(INVALID_ARGUMENT, hydra_options_set_compat(options, "0.0"));
    GIVES(INVALID_ARGUMENT, hydra_options_set_compat(options, NULL));
    EXPECT(!has_preset(options));
    GIVES(OK, hydra_options_set_compat(options, HYDRA_VERSION_STRING));
    EXPECT(has_preset(options));
}

// On a machine where matches take long, the same stream takes longer, and the encoder knows it.
static void machines(hydra_options *options) {
    const char *profile = "[cycles]\nsplitlz_token = 100000\nlz4_byte = 1000";
    hydra_info built_in, slow;
    hydra_input input = {plain, plain_len, NULL, NULL};
    GIVES(OK, hydra_inspect(&input, NULL, NULL, NULL, &built_in));
    GIVES(OK, hydra_inspect(&input, profile, NULL, NULL, &slow));
    EXPECT(slow.modeled_cycles > 10 * built_in.modeled_cycles);
    GIVES(OK, hydra_options_set_machine(options, profile));
    EXPECT(!gives_plain_bytes(options));

    GIVES(INVALID_ARGUMENT, hydra_inspect(&input, "abacus", NULL, NULL, &slow));
    GIVES(INVALID_ARGUMENT, hydra_inspect(NULL, NULL, NULL, NULL, &slow));
    GIVES(CANCELLED, hydra_inspect(&input, NULL, tally_block, NULL, NULL));
    input.len--;
    GIVES(TRUNCATED, hydra_inspect(&input, NULL, NULL, NULL, NULL));
}

static uint64_t done, stop_at;

static int count_progress(void *user, uint64_t bytes) {
    EXPECT(user == &done);
    done += bytes;
    return done >= stop_at;
}

static void progress(hydra_options *options) {
    GIVES(OK, hydra_options_set_chunk_size(options, 2000));
    GIVES(OK, hydra_options_set_threads(options, 4));
    GIVES(OK, hydra_options_set_progress(options, count_progress, &done));
    stop_at = UINT64_MAX;
    GIVES(OK, compress_with(options));
    EXPECT(done == RAW_LEN);
    done = 0, stop_at = 5000;
    GIVES(CANCELLED, compress_with(options));
    EXPECT(done < RAW_LEN);
    GIVES(OK, hydra_options_set_progress(options, NULL, NULL));
    GIVES(OK, compress_with(options));
}

static int read_raw(void *start, uint64_t offset, void *dst, size_t count) {
    if (start) memcpy(dst, (char *)start + offset, count);
    return !start;
}

static ptrdiff_t append(void *result, const void *src, size_t count) {
    if (result) return *(ptrdiff_t *)result;
    memcpy(packed + packed_len, src, count);
    packed_len += count;
    return (ptrdiff_t)count;
}

static void budgets(hydra_options *options) {
    uint32_t sstb, again;
    hydra_info info;
    ptrdiff_t not_ready = HYDRA_WOULD_BLOCK;
    uint64_t bound = plain_len + 20000;
    hydra_input inputs[] = {{raw, RAW_LEN / 2, NULL, NULL}, {NULL, RAW_LEN / 2, read_raw, raw + RAW_LEN / 2}};
    GIVES(OK, hydra_options_set_level(options, 2));
    packed_len = 0;
    GIVES(OK, hydra_find_sstb(options, inputs, 2, HYDRA_TARGET_SIZE, bound, append, NULL, &sstb, &info));
    EXPECT(info.compressed_bytes == packed_len && packed_len <= bound && info.frames == 2);
    GIVES(OK, hydra_decompress(packed, packed_len, out, sizeof out, &len));
    EXPECT(len == RAW_LEN && !memcmp(out, raw, len));
    GIVES(OK, hydra_find_sstb(options, inputs, 2, HYDRA_TARGET_SIZE, bound, NULL, NULL, &again, NULL));
    EXPECT(again == sstb);

    uint64_t speed = info.modeled_speed * 11 / 10;
    GIVES(OK, hydra_find_sstb(options, inputs, 2, HYDRA_TARGET_SPEED, speed, NULL, NULL, &again, &info));
    EXPECT(info.modeled_speed >= speed && again > sstb);

    GIVES(TARGET_OUT_OF_REACH, hydra_find_sstb(options, inputs, 1, HYDRA_TARGET_SIZE, 9, NULL, NULL, &sstb, NULL));
    GIVES(WRITE_FAILED, hydra_find_sstb(options, inputs, 1, HYDRA_TARGET_SPEED, 1, append, &not_ready, &sstb, NULL));
    GIVES(INVALID_ARGUMENT, hydra_find_sstb(options, inputs, 2, 0, bound, NULL, NULL, &sstb, NULL));
    GIVES(INVALID_ARGUMENT, hydra_find_sstb(options, NULL, 2, HYDRA_TARGET_SIZE, bound, NULL, NULL, &sstb, NULL));
    GIVES(INVALID_ARGUMENT, hydra_find_sstb(options, inputs, 2, HYDRA_TARGET_SIZE, bound, NULL, NULL, NULL, NULL));
    inputs[1].user = NULL;
    GIVES(READ_FAILED, hydra_find_sstb(options, inputs, 2, HYDRA_TARGET_SIZE, bound, NULL, NULL, &sstb, NULL));
    inputs[1].data = raw;
    GIVES(INVALID_ARGUMENT, hydra_find_sstb(options, inputs, 2, HYDRA_TARGET_SIZE, bound, NULL, NULL, &sstb, NULL));
}

int main(void) {
    void (*tests[])(hydra_options *) = {bad_values, effects, compat, machines, progress, budgets};
    fill_sample(raw, RAW_LEN);
    GIVES(OK, hydra_compress(raw, RAW_LEN, plain, sizeof plain, &plain_len, HYDRA_DEFAULT_SSTB, HYDRA_DEFAULT_LEVEL));
    EXPECT(gives_plain_bytes(NULL));
    for (size_t index = 0; index < sizeof tests / sizeof *tests; index++) {
        hydra_options *options;
        GIVES(OK, hydra_options_new(&options));
        tests[index](options);
        hydra_options_free(options);
    }
    hydra_options_free(NULL);
    return failures != 0;
}
