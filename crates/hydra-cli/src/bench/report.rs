//! The results as a table or as JSON.

use super::standing::Standing;
use crate::args::Bench;
use hydra::internal::{CYCLES_PER_SSTB, score};
use serde_json::json;

/// A peer that has the least cost of all peers over some range of sstb.
struct Winner<'a> {
    name: &'a str,
    natural_sstb: Option<f64>,
    /// The next faster winner, and the sstb at which that takes over.
    tie: Option<(&'a str, f64)>,
}

fn winners(rows: &[Standing]) -> Vec<Winner<'_>> {
    let peers: Vec<&Standing> = rows.iter().filter(|row| row.sstb.is_none()).collect();
    let points: Vec<_> = peers.iter().map(|row| row.point()).collect();
    let frontier = score::frontier(&points);
    let ties: Vec<f64> = frontier.windows(2).map(|pair| points[pair[0]].tie(points[pair[1]])).collect();
    let naturals = score::natural_sstbs(&ties);
    let name = |place: usize| peers[frontier[place]].name.as_str();
    let winner = |place| Winner {
        name: name(place),
        natural_sstb: naturals.get(place).copied(),
        tie: ties.get(place).map(|&sstb| (name(place + 1), sstb)),
    };
    (0..frontier.len()).map(winner).collect()
}

fn lambda(sstb: f64) -> f64 {
    sstb / CYCLES_PER_SSTB as f64
}

fn or_dash(value: Option<f64>, decimals: usize) -> String {
    value.map_or("-".into(), |value| format!("{value:.decimals$}"))
}

pub fn table(rows: &[Standing], args: &Bench, title: &str) -> String {
    let (low, high) = args.weissman;
    let mut text =
        format!("{title}; speeds in MB/s, decoder memory in KiB, Weissman score from {low} to {high} MB/s\n\n");
    text += "codec                ratio    encode    decode   modeled  weissman    memory\n";
    for row in rows {
        let (point, encode, modeled) = (row.point(), row.speed(row.encode_seconds), or_dash(row.modeled_speed(), 0));
        let (name, ratio, decode, weissman) = (&row.name, point.ratio, point.speed, point.weissman(low, high));
        text += &format!("{name:<17}{ratio:>9.3}{encode:>10.1}{decode:>10.0}{modeled:>10}{weissman:>10.2}");
        text += &format!("{:>10}\n", row.decoder_bytes.div_ceil(1 << 10));
    }
    text += "\nbest peer     natural sstb  natural lambda   ties with      at sstb\n";
    for Winner { name, natural_sstb, tie } in winners(rows) {
        let (sstb, lambda) = (or_dash(natural_sstb, 1), or_dash(natural_sstb.map(lambda), 6));
        let (next, at) = (tie.map_or("-", |tie| tie.0), or_dash(tie.map(|tie| tie.1), 1));
        text += &format!("{name:<12}{sstb:>14}{lambda:>16}   {next:<10}{at:>12}\n");
    }
    text
}

pub fn json(rows: &[Standing], args: &Bench) -> String {
    let (low, high) = args.weissman;
    let winners = winners(rows);
    let row = |row: &Standing| {
        let natural_sstb = winners.iter().find(|winner| winner.name == row.name).and_then(|winner| winner.natural_sstb);
        json!({
            "name": row.name,
            "sstb": row.sstb,
            "compressed_bytes": row.compressed_bytes,
            "ratio": row.point().ratio,
            "encode_mb_per_s": row.speed(row.encode_seconds),
            "decode_mb_per_s": row.point().speed,
            "modeled_mb_per_s": row.modeled_speed(),
            "decoder_memory_bytes": row.decoder_bytes,
            "weissman": row.point().weissman(low, high),
            "natural_sstb": natural_sstb,
            "natural_lambda": natural_sstb.map(lambda),
        })
    };
    let tie = |winner: &Winner<'_>| {
        winner.tie.map(|(next, sstb)| json!({"smaller": winner.name, "faster": next, "sstb": sstb}))
    };
    let report = json!({
        "raw_bytes": rows[0].raw_bytes,
        "level": args.encoding.level,
        "weissman_low": low,
        "weissman_high": high.is_finite().then_some(high),
        "rows": rows.iter().map(row).collect::<Vec<_>>(),
        "ties": winners.iter().filter_map(tie).collect::<Vec<_>>(),
    });
    format!("{report:#}\n")
}
