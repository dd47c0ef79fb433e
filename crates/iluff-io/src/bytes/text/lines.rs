//! Numbered lines, one at a time or in blocks that threads parse side by side.

use super::Scanner;
use crate::error::{Error, ErrorKind, Result};
use memchr::memchr_iter;
use std::collections::VecDeque;
use std::io::{BufRead, BufReader, Read};
use std::sync::{Mutex, mpsc};
use std::thread;

const BLOCK_BYTES: usize = 1 << 19;
const MAX_LINE_BYTES: usize = 64 << 20;
/// One thread reads, and cannot feed more than about this many.
const MAX_THREADS: usize = 16;
/// Blocks under way for each thread, so that none waits for the reader.
const QUEUED: usize = 3;

pub(crate) struct Lines<R> {
    reader: BufReader<R>,
    line: Vec<u8>,
    number: usize,
}

/// Whole lines.
struct Block {
    text: Vec<u8>,
    first_line: usize,
    line_count: usize,
}

impl<R: Read> Lines<R> {
    pub fn new(reader: R) -> Self {
        Self { reader: BufReader::with_capacity(1 << 16, reader), line: Vec::new(), number: 0 }
    }

    /// The number of the line last read, counted from 1.
    pub fn number(&self) -> usize {
        self.number
    }

    /// The next line's number, and its text without the line break.
    pub fn next(&mut self) -> Result<Option<(usize, &[u8])>> {
        self.line.clear();
        if finish_line(&mut self.reader, &mut self.line, self.number + 1)? == 0 {
            return Ok(None);
        }
        self.number += 1;
        Ok(Some((self.number, self.line.strip_suffix(b"\n").unwrap_or(&self.line))))
    }

    fn next_block(&mut self, mut text: Vec<u8>) -> Result<Option<Block>> {
        text.clear();
        self.reader.by_ref().take(BLOCK_BYTES as u64).read_to_end(&mut text)?;
        let (first_line, line_count) = (self.number + 1, memchr_iter(b'\n', &text).count() + 1);
        self.number += line_count;
        if text.len() == BLOCK_BYTES {
            finish_line(&mut self.reader, &mut text, self.number)?;
        }
        Ok((!text.is_empty()).then_some(Block { text, first_line, line_count }))
    }
}

fn finish_line(reader: &mut impl BufRead, text: &mut Vec<u8>, number: usize) -> Result<usize> {
    let count = reader.take(MAX_LINE_BYTES as u64).read_until(b'\n', text)?;
    if count == MAX_LINE_BYTES {
        let message = format!("line {number} is longer than {} MiB", MAX_LINE_BYTES >> 20);
        return Err(Error::new(ErrorKind::TooLarge, message));
    }
    Ok(count)
}

/// Runs `parse` on each block of the remaining lines, given with its number of lines, and hands the
/// results to `take` in the file's order. An error from `parse` gets the scanner's line.
pub(crate) fn parse_in_blocks<P: Send>(
    mut lines: Lines<impl Read>,
    threads: usize,
    parse: impl Fn(&mut Scanner, usize) -> Result<P> + Sync,
    mut take: impl FnMut(P) -> Result<()>,
) -> Result<()> {
    let parse_block = |Block { text, first_line, line_count }| {
        let mut scanner = Scanner::new(&text);
        let parsed = parse(&mut scanner, line_count)
            .map_err(|error| error.at_line(first_line + scanner.lines_passed()));
        (parsed, text)
    };
    let mut finish = |(parsed, text): (Result<P>, Vec<u8>)| take(parsed?).map(|()| text);
    let mut spare = Vec::new();
    while let Some(block) = lines.next_block(spare)? {
        // Threads start only for a file of several blocks.
        if threads > 1 && block.text.len() >= BLOCK_BYTES {
            return parse_on_threads(block, lines, threads.min(MAX_THREADS), parse_block, finish);
        }
        spare = finish(parse_block(block))?;
    }
    Ok(())
}

/// Parses `first` and the blocks after it on `workers` threads. `finish` gets the results in order,
/// and gives back a buffer for a later block.
fn parse_on_threads<R: Send>(
    first: Block,
    mut lines: Lines<impl Read>,
    workers: usize,
    parse_block: impl Fn(Block) -> R + Sync,
    mut finish: impl FnMut(R) -> Result<Vec<u8>>,
) -> Result<()> {
    let (to_workers, jobs) = mpsc::channel::<(Block, mpsc::SyncSender<_>)>();
    let jobs = Mutex::new(jobs);
    let next_job = || jobs.lock().ok()?.recv().ok();
    thread::scope(|scope| {
        // The workers end when this is dropped, also on an error.
        let to_workers = to_workers;
        for _ in 0..workers {
            thread::Builder::new().spawn_scoped(scope, || {
                while let Some((block, reply)) = next_job() {
                    let _ = reply.send(parse_block(block));
                }
            })?;
        }
        // A reply fails only if its worker panicked, and the scope then hands that on.
        let mut receive =
            |reply: mpsc::Receiver<_>| reply.recv().map_or(Ok(Vec::new()), &mut finish);
        let (mut replies, mut next) = (VecDeque::new(), Some(first));
        while let Some(block) = next {
            let (sender, reply) = mpsc::sync_channel(1);
            let _ = to_workers.send((block, sender));
            replies.push_back(reply);
            let oldest = if replies.len() > QUEUED * workers { replies.pop_front() } else { None };
            next = lines.next_block(oldest.map_or(Ok(Vec::new()), &mut receive)?)?;
        }
        replies.into_iter().try_for_each(|reply| receive(reply).map(drop))
    })
}
