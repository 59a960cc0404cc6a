//! Times every contestant on the same files.

use super::peer::{Contexts, Peer};
use super::standing::Standing;
use crate::args::Bench;
use crate::console::Console;
use anyhow::{Result, ensure};
use hydra::{Compressor, Decompressor, Machine, Options};
use std::time::Instant;

enum Contestant {
    Peer(Peer),
    Hydra(Box<Options>),
}

pub struct Contest {
    contestants: Vec<Contestant>,
    rows: Vec<Standing>,
    rounds: u32,
    machine: Machine,
    contexts: Contexts,
    decompressor: Decompressor,
}

impl Contest {
    pub fn new(args: &Bench) -> Result<Self> {
        let machine = args.encoding.machine.load()?;
        let options = args.encoding.options(&machine).threads(1);
        let peers = args.peers.iter().map(|&peer| (Contestant::Peer(peer), peer.to_string(), None));
        let hydra = |&sstb| (Contestant::Hydra(options.clone().sstb(sstb).into()), format!("hydra-{sstb}"), Some(sstb));
        let (contestants, rows) = (peers.chain(args.sstb.iter().map(hydra)))
            .map(|(contestant, name, sstb)| (contestant, Standing { name, sstb, ..Standing::default() }))
            .unzip();
        let (contexts, decompressor) = (Contexts::default(), Decompressor::new());
        Ok(Self { contestants, rows, rounds: args.rounds, machine, contexts, decompressor })
    }

    /// How far the progress bar moves for `bytes` of input.
    pub fn steps(&self, bytes: u64) -> u64 {
        bytes * self.rows.len() as u64
    }

    pub fn into_rows(self) -> Vec<Standing> {
        self.rows
    }

    /// Adds `files` to every row. Rounds are interleaved, so that a busy computer slows all rows alike.
    pub fn add(&mut self, files: &[Vec<u8>], console: &Console) -> Result<()> {
        let mut outs = files.to_vec();
        let mut packed = Vec::new();
        for index in 0..self.rows.len() {
            packed.push(self.encode(index, files)?);
            outs.iter_mut().flatten().for_each(|byte| *byte = !*byte);
            self.decode(index, &packed[index], &mut outs)?;
            ensure!(outs == files, "{} did not give back the original bytes", self.rows[index].name);
            self.note_memory(index, &packed[index], &mut outs)?;
            console.bar().inc(total_len(files));
        }
        let mut best = vec![f64::MAX; self.rows.len()];
        let mut order: Vec<usize> = (0..self.rows.len()).collect();
        for _ in 0..self.rounds {
            // A decoder that follows a slow one finds the caches cold, so none always follows the same.
            order.reverse();
            for &index in &order {
                let start = Instant::now();
                self.decode(index, &packed[index], &mut outs)?;
                best[index] = best[index].min(start.elapsed().as_secs_f64());
            }
        }
        self.rows.iter_mut().zip(best).for_each(|(row, seconds)| row.decode_seconds += seconds);
        Ok(())
    }

    fn encode(&mut self, index: usize, files: &[Vec<u8>]) -> Result<Vec<Vec<u8>>> {
        let (row, start) = (&mut self.rows[index], Instant::now());
        let packed: Vec<Vec<u8>> = match &self.contestants[index] {
            Contestant::Peer(peer) => {
                files.iter().map(|raw| peer.encode(raw, &mut self.contexts)).collect::<Result<_>>()?
            }
            Contestant::Hydra(options) => {
                let mut compressor = Compressor::new(options)?;
                files.iter().map(|raw| compressor.compress(raw)).collect::<Result<_, _>>()?
            }
        };
        row.encode_seconds += start.elapsed().as_secs_f64();
        row.raw_bytes += total_len(files);
        row.compressed_bytes += total_len(&packed);
        for stream in packed.iter().filter(|_| row.sstb.is_some()) {
            row.modeled_cycles += hydra::inspect_reader(&stream[..], &self.machine, |_| Ok(()))?.modeled_cycles();
        }
        Ok(packed)
    }

    /// Decodes each file with a new decoder, whose memory then owes nothing to other rows.
    fn note_memory(&mut self, index: usize, packed: &[Vec<u8>], outs: &mut [Vec<u8>]) -> Result<()> {
        for (packed, out) in packed.iter().zip(outs) {
            let bytes = match &self.contestants[index] {
                Contestant::Peer(peer) => peer.decoder_memory(packed, out)?,
                Contestant::Hydra(_) => {
                    let mut decompressor = Decompressor::new();
                    decompressor.decompress_into(packed, out)?;
                    decompressor.memory()
                }
            };
            self.rows[index].decoder_bytes = self.rows[index].decoder_bytes.max(bytes);
        }
        Ok(())
    }

    fn decode(&mut self, index: usize, packed: &[Vec<u8>], outs: &mut [Vec<u8>]) -> Result<()> {
        for (packed, out) in packed.iter().zip(outs) {
            let written = match &self.contestants[index] {
                Contestant::Peer(peer) => peer.decode(packed, out, &mut self.contexts)?,
                Contestant::Hydra(_) => self.decompressor.decompress_into(packed, out)?,
            };
            ensure!(written == out.len(), "{} did not give back the original length", self.rows[index].name);
        }
        Ok(())
    }
}

fn total_len(files: &[Vec<u8>]) -> u64 {
    files.iter().map(|file| file.len() as u64).sum()
}
