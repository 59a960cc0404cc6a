#!/usr/bin/env bash
# A script written against the command of release 0.1. Frozen: see tests/compat/README.md.
#
# Usage: commands.sh HYDRA FIXTURES. It needs jq, tar and iconv. It reads statuses, files and JSON, and no prose.
# shellcheck disable=SC2002,SC2011,SC2016 # `cat` makes a pipe, and jq has variables of its own.
set -Eeuo pipefail
trap 'echo "commands.sh: line $LINENO failed: $BASH_COMMAND" >&2' ERR

program=$(realpath "$1") fixtures=$(realpath "$2") profile=$(dirname "$(realpath "$0")")/machine.toml
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mkdir "$work/bin"
ln -s "$program" "$work/bin/hydra"
PATH=$work/bin:$PATH
exec </dev/null
awk 'BEGIN { for (line = 1; line <= 3000; line++) print "asset", line * line % 97, "of level", line % 13 }' >"$work/text"
text=$work/text

size() { wc -c <"$1"; }
holds() { hydra d -c "$1" | cmp - "${2:-$text}"; }
is() { [ "$(jq "$@")" = true ]; }
described() { hydra info --json "$1" | is "${@:2}"; }
part() { head -c $(($1 + $2)) "$text" | tail -c "$2"; }
quietly() { "$@" 2>"$work/said" && [ ! -s "$work/said" ]; }

# The command ends with this status, and gives a reason.
exits() {
    local status=0
    "${@:2}" >/dev/null 2>"$work/said" || status=$?
    [ $status = "$1" ] && [ -s "$work/said" ] && return
    echo "line ${BASH_LINENO[0]}: status $status and not $1 from: ${*:2}" >&2
    return 1
}

# Both lists of options give the same bytes, which decode.
alike() {
    # shellcheck disable=SC2086
    hydra c -c $1 a >one && hydra c -c $2 a >other && cmp one other && holds one && return
    echo "line ${BASH_LINENO[0]}: '$1' and '$2' differ" >&2
    return 1
}

files() {
    hydra c a >printed
    [ ! -s printed ]
    cmp a "$text"
    [ "$(size a.hyd)" -lt $(($(size a) / 2)) ]
    hydra t a.hyd >printed
    [ ! -s printed ]
    rm a
    hydra d a.hyd
    cmp a "$text"
    [ -f a.hyd ]

    cp a b
    cp a ./-dash
    rm a.hyd
    hydra compress -- a b -dash
    hydra test -- a.hyd b.hyd -dash.hyd
    rm a b
    hydra decompress a.hyd b.hyd
    cmp a "$text"
    cmp b "$text"

    hydra c a -o short
    hydra c --output long a
    hydra d -o short.raw short
    hydra d long --output=long.raw
    cmp short.raw a
    cmp long.raw a

    : >empty
    hydra c empty
    holds empty.hyd empty
}

replacing_and_removing() {
    echo old >a.hyd
    exits 1 hydra c a
    [ "$(cat a.hyd)" = old ]
    hydra c -f a
    hydra c --force a
    echo old >a
    exits 1 hydra d a.hyd
    [ "$(cat a)" = old ]
    hydra d -f a.hyd
    hydra d --force --rm a.hyd
    [ ! -e a.hyd ]
    exits 1 hydra c -f a -o a
    cmp a "$text"

    chmod 640 a
    touch -d @1000000000 a
    hydra c --rm a
    [ ! -e a ]
    hydra d a.hyd
    [ "$(stat -c '%a %Y' a.hyd a | sort -u)" = '640 1000000000' ]
}

folders() {
    mkdir -p tree/deep
    cp a tree/one
    cp a tree/deep/two
    ln -s ../a tree/link
    hydra c -r tree
    [ ! -e tree/link.hyd ]
    hydra c --recursive -f --rm tree
    hydra t -r tree
    [ "$(find tree -type f | sort | xargs)" = 'tree/deep/two.hyd tree/one.hyd' ]
    echo other >tree/note
    hydra test --recursive tree
    hydra d -r tree
    hydra d --recursive -f --rm tree
    [ "$(find tree -type f | sort | xargs)" = 'tree/deep/two tree/note tree/one' ]
    cmp tree/one a
    cmp tree/deep/two a
}

pipes() {
    hydra c -c a >packed
    [ ! -e a.hyd ]
    hydra c --stdout a | cmp - packed
    hydra c <a | cmp - packed
    cat a | hydra c - | cmp - packed
    hydra <a | cmp - packed
    hydra c -o from-pipe <a
    cmp from-pipe packed
    hydra d <packed | cmp - a
    cat packed | hydra d - | cmp - a
    hydra d --stdout packed | cmp - a
    hydra -d <packed | cmp - a
    hydra --decompress -T2 -q <packed | cmp - a
    hydra t <packed
    cat packed | hydra t -

    cat a a >twice
    hydra c -c a a >joined
    holds joined twice
    hydra d -c packed packed | cmp - twice
    cat packed packed | hydra -d | cmp - twice

    local options=(-l 2 --codecs native --filters none --chunk-size 16K --machine "$profile" --threads 2 --quiet)
    hydra c -c "${options[@]}" --sstb 1024 a >tuned
    hydra "${options[@]}" --sstb 1024 <a | cmp - tuned
    hydra "${options[@]}" --disk-speed 120MB/s <a | cmp - tuned

    # A reader that has seen enough is no failure.
    head -c 4000000 /dev/zero | hydra -l 1 >zeros
    hydra d -c zeros | head -c 1 >/dev/null

    for command in hydra 'hydra -l 5 --sstb 1024'; do
        rm -rf out
        mkdir out
        tar -I "$command" -cf archive a twice
        hydra t archive
        tar -I "$command" -xf archive -C out
        cmp out/twice twice
    done
}

ranges() {
    hydra c --chunk-size 4K a
    hydra d --range 5000:10000 a.hyd | cmp - <(part 5000 10000)
    hydra d --range 1K:2kB <a.hyd | cmp - <(part 1024 2000)
    cat a.hyd | hydra d --range 9000:1 | cmp - <(part 9000 1)
    hydra d --range 0:0 a.hyd | cmp - /dev/null
    hydra d --range 20000: a.hyd -o rest
    tail -c +20001 a | cmp - rest
    exits 1 hydra d --range 1M:1 a.hyd
    exits 1 hydra d --range 0:1G a.hyd
}

dials() {
    head -c 6000 a >short
    for level in 1 2 3 4 5 6 7 8 9; do
        hydra c -c -l $level short | hydra d | cmp - short
    done
    for sstb in 0 16 16384 4294967295; do
        hydra c -c --sstb $sstb short | hydra d | cmp - short
    done
    alike '' '--sstb 256 -l 4 --codecs all --filters all --chunk-size 8MiB -T 0'
    alike -l2 '--level 2'
    alike '--level=2 --sstb=9' '-qfl 2 --sstb 9'
    alike '--chunk-size 8K -T1' '--chunk-size 8K --threads 256'
    for speed in 500MB/s 500mb/s 0.5GB/s 500MB 500MBps 4Gbit/s 4000Mbps; do
        alike "-l 1 --disk-speed $speed" '-l 1 --sstb 4267'
    done
    for spelling in 16k 16K 16KiB 16kib 16384B 16.384kB 0.015625M 0.015625MiB 0.016384MB; do
        alike "-l 1 --chunk-size $spelling" '-l 1 --chunk-size 16384'
    done
    hydra c --chunk-size 64M a
    hydra c -f --chunk-size 1K a
    described a.hyd '.chunk_count * 1024 >= .raw_bytes'

    for quiet in -q --quiet; do
        quietly hydra c $quiet -f a
        quietly hydra d $quiet -f -T 2 a.hyd
        quietly hydra t $quiet --threads 2 a.hyd
    done
    for cpu in portable avx2 avx512; do
        HYDRA_CPU=$cpu hydra c -c a | cmp - a.hyd
        HYDRA_CPU=$cpu holds a.hyd
    done
}

codecs_and_filters() {
    for codec in raw splitlz lz4 zstd deflate brotli; do
        hydra c -f --sstb 0 --codecs $codec a
        holds a.hyd
        described a.hyd ".codecs | has(\"$codec\") and keys - [\"raw\", \"$codec\"] == []"
    done
    head -c 5000 /dev/zero | hydra c --codecs run | hydra info --json | is '.codecs == {run: 5000}'
    alike '--codecs lz4,zstd' '--codecs zstd,raw,lz4'
    alike '--codecs none' '--codecs raw'
    hydra c -f --codecs native a
    described a.hyd '.codecs | has("zstd") or has("deflate") or has("brotli") | not'

    for filters in records audio pixels texture x86 arm64 records,x86 all none; do
        hydra c -f --filters $filters a
        holds a.hyd
    done
    described a.hyd '.filters == {none: .raw_bytes}'
}

budgets() {
    head -c 9000 a >b
    hydra c -l 1 -c a b >plain
    local bytes speed
    bytes=$(($(size plain) * 5 / 4))
    speed=$(hydra info --json plain | jq '.raw_bytes * 3000 / .modeled_cycles * 0.75 | ceil')

    hydra c -q -l 1 --target-size $bytes a b
    holds a.hyd
    holds b.hyd b
    [ "$(cat a.hyd b.hyd | wc -c)" -le $bytes ]

    hydra c -q -l 1 -f --target-speed "${speed}MB/s" a b
    holds a.hyd
    cat a.hyd b.hyd | hydra info --json | is ".raw_bytes * 3000 / .modeled_cycles >= $speed"

    cat b | hydra c -q -l 1 --target-size 1MB | hydra d | cmp - b
    exits 1 hydra c -l 1 --target-size 1 b -o nothing
    [ ! -e nothing ]
}

info() {
    local example=$fixtures/valid/frame-example.hyd
    described "$example" --argjson size "$(size "$example")" '
        .raw_bytes == 7 and .compressed_bytes == $size and (.modeled_cycles | type == "number" and . > 0)
        and .frame_count == 1 and .chunk_count == 1 and .block_count == 2
        and .codecs == {run: 5, raw: 2} and .filters == {none: 7}'
    hydra info --blocks --json "$example" | is '
        .raw_bytes == 7 and all(.blocks[]; .modeled_cycles | type == "number")
        and (.blocks | map([.chunk, .raw_offset, .raw_bytes, .compressed_offset, .compressed_bytes, .codec, .filter]))
            == [[0, 0, 5, 7, 4, "run", "none"], [0, 5, 2, 11, 3, "raw", "none"]]'
    hydra info --json --blocks - <"$fixtures/valid/frame-empty.hyd" | is '
        .blocks == [] and .raw_bytes == 0 and .codecs == {} and .filters == {}'
    for filter in records audio pixels texture x86 arm64; do
        hydra info --json --blocks "$fixtures/valid/filter-$filter.hyd" |
            is --arg name $filter '.filters[$name] > 0 and any(.blocks[]; .filter | startswith($name))'
    done

    hydra c --chunk-size 16K a
    cat a.hyd a.hyd | hydra info --blocks --json | is --slurp --argjson size "$(size a)" 'length == 1 and (.[0] |
        .raw_bytes == 2 * $size and .frame_count >= 2 and .block_count == (.blocks | length)
        and .chunk_count == .blocks[-1].chunk + 1
        and ([.codecs, .filters, (.blocks | map(.raw_bytes))] | map(add) | unique) == [.raw_bytes])'
    [ -n "$(hydra info a.hyd)" ]
    [ -n "$(hydra info --blocks a.hyd)" ]
}

machines() {
    hydra c --machine "$profile" a
    holds a.hyd
    cp "$profile" utf8
    iconv -f UTF-8 -t UTF-16 utf8 >utf16
    alike '--machine utf8' '--machine utf16'

    printf '[cycles]\nchunk = 4000000\n' >slow
    hydra info --json --machine slow a.hyd | is '.modeled_cycles >= 4000000'
    hydra info --json --machine utf8 a.hyd | is '.modeled_cycles > 0 and .modeled_cycles < 4000000'
    printf '[cycles]\nno_such_unit = 1\n' >wrong
    if hydra c -c --machine wrong a >/dev/null 2>&1; then false; fi

    quietly hydra calibrate -q --seconds 1 a >printed
    echo old >measured
    exits 1 hydra calibrate --seconds 1 -o measured a
    quietly hydra calibrate --quiet --seconds 1 --force --output measured
    for made in printed measured; do
        grep -qx '\[cycles\]' $made
        hydra c -c --machine $made a | hydra d | cmp - a
    done
    exits 1 hydra calibrate -f --seconds 1 -o measured missing
}

bench() {
    mkdir folder
    head -c 9000 a >folder/b
    hydra bench --json --rounds 1 --sstb 0,4096 -l 2 --weissman 10:inf a folder \
        --peers memcpy,lz4,lz4hc-12,zstd-3,deflate-9,brotli-5 >report
    is --argjson size $(($(size a) + 9000)) '
        def number: type == "number";
        def row($name): .rows[] | select(.name == $name);
        .raw_bytes == $size and .level == 2 and .weissman_low == 10 and has("weissman_high") and .weissman_high == null
        and ["memcpy", "lz4", "lz4hc-12", "zstd-3", "deflate-9", "brotli-5", "hydra-0", "hydra-4096"] - [.rows[].name] == []
        and all(.rows[];
            all(.compressed_bytes, .ratio, .encode_mb_per_s, .decode_mb_per_s, .weissman; number and . > 0)
            and (.ratio * .compressed_bytes / $size - 1 | fabs) < 0.01
            and ["sstb", "modeled_mb_per_s", "natural_sstb", "natural_lambda"] - keys == []
            and all(.natural_sstb, .natural_lambda; number or . == null))
        and (row("hydra-4096") | .sstb == 4096 and (.modeled_mb_per_s | number))
        and (row("memcpy") | .sstb == null and .modeled_mb_per_s == null and .compressed_bytes == $size)
        and (.ties | type == "array")
        and all(.ties[]; (.smaller | type) == "string" and (.faster | type) == "string" and (.sstb | number))' report

    hydra bench --json folder/b | is '.level == 4 and .weissman_low == 1 and .weissman_high == 256
        and any(.rows[]; .sstb == 256) and any(.rows[]; .name == "zstd-19")'
    hydra bench --json --rounds 1 --sstb 256 --peers lz4hc,zstd,deflate,brotli --weissman 1:2GB/s folder/b |
        is '.weissman_high == 2000 and (.rows | length) >= 5'
    quietly hydra bench -q --rounds 1 --sstb 256 --peers memcpy --level 1 --codecs lz4 --filters none \
        --chunk-size 1M --machine "$profile" --chart chart.svg >table
    [ -s table ]
    grep -q '</svg>' chart.svg
    quietly hydra bench --quiet --rounds 1 --sstb 256 --peers zstd-1 --chart chart.svg folder >table
    grep -q zstd-1 chart.svg
}

manuals() {
    for flag in -V --version; do
        [[ $(hydra $flag) =~ ^hydra\ [0-9]+\.[0-9]+\.[0-9]+ ]]
    done
    for command in '' c d t compress decompress test info bench calibrate completions man; do
        for asking in "$command -h" "$command --help" "help $command"; do
            # shellcheck disable=SC2086
            hydra $asking >printed
            [ -s printed ]
        done
    done
    for shell in bash zsh fish powershell elvish; do
        hydra completions $shell >printed
        grep -q hydra printed
    done
    hydra man >printed
    grep -q '^\.TH' printed
}

failures() {
    exits 2 hydra --no-such-flag
    exits 2 hydra c --no-such-flag a
    exits 2 hydra c -l banana a
    exits 2 hydra c --codecs no-such-codec a
    exits 2 hydra d --range banana a.hyd
    [ ! -e a.hyd ]

    # A file that fails does not stop the others.
    exits 1 hydra c missing a
    holds a.hyd
    for name in stream-cut stream-magic stream-junk chunk-checksum frame-version block-codec; do
        cp "$fixtures/invalid/$name.hyd" bad.hyd
        exits 1 hydra t bad.hyd
        exits 1 hydra t -q a.hyd bad.hyd
        exits 1 hydra info bad.hyd
        exits 1 hydra -d <bad.hyd
        exits 1 hydra d --rm bad.hyd
        [ "$(ls -A | xargs)" = 'a a.hyd bad.hyd' ]
    done
}

for topic in files replacing_and_removing folders pipes ranges dials codecs_and_filters budgets info machines bench \
    manuals failures; do
    mkdir "$work/$topic"
    cd "$work/$topic"
    cp "$text" a
    $topic
done
