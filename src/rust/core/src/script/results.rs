//! The vectors in which a loop keeps its results. They stay the host's, and are changed in place.

use crate::program::Exit::{Capacity, Host, Inexact};
use crate::program::{Call, NA, Outcome, room};

/// The most by which one store lengthens a vector beyond what it writes.
const WIDEST_GAP: usize = 1 << 16;
const NA_INTEGER: i32 = i32::MIN;

pub enum Cells<'a> {
    Doubles(&'a mut [f64]),
    Integers(&'a mut [i32]),
    Logicals(&'a mut [i32]),
    /// A list of so many items, of which only the length is kept here.
    Items(usize),
    /// A variable that only the host may read or write.
    Absent,
}

pub struct Store<'a> {
    pub cells: Cells<'a>,
    /// What has been added at the end, if it may grow.
    pub tail: Option<Vec<f64>>,
    /// For a matrix that grows by rows, how many columns it has. Its positions then count along
    /// the rows.
    pub columns: Option<usize>,
}

impl Store<'_> {
    #[inline(always)]
    fn head_length(&self) -> usize {
        match &self.cells {
            Cells::Doubles(cells) => cells.len(),
            Cells::Integers(cells) | Cells::Logicals(cells) => cells.len(),
            Cells::Items(length) => *length,
            Cells::Absent => 0,
        }
    }

    fn length(&self) -> usize {
        self.head_length() + self.tail.as_ref().map_or(0, Vec::len)
    }

    /// Where the host keeps an element of the head.
    #[inline(always)]
    fn place(&self, offset: usize) -> usize {
        self.columns.map_or(offset, |n| offset / n + offset % n * (self.head_length() / n))
    }

    #[inline(always)]
    fn get(&self, offset: usize) -> Option<f64> {
        if let Some(beyond) = offset.checked_sub(self.head_length()) {
            return self.tail.as_ref()?.get(beyond).copied();
        }
        Some(match &self.cells {
            Cells::Doubles(cells) => cells[self.place(offset)],
            Cells::Integers(cells) | Cells::Logicals(cells) => match cells[self.place(offset)] {
                NA_INTEGER => NA,
                whole => f64::from(whole),
            },
            Cells::Items(_) | Cells::Absent => 0.0,
        })
    }

    /// For an element that is there.
    #[inline(always)]
    fn set(&mut self, offset: usize, value: f64) {
        if let Some(beyond) = offset.checked_sub(self.head_length()) {
            self.tail.iter_mut().for_each(|tail| tail[beyond] = value);
            return;
        }
        let place = self.place(offset);
        match &mut self.cells {
            Cells::Doubles(cells) => cells[place] = value,
            Cells::Integers(cells) | Cells::Logicals(cells) => {
                cells[place] = if value.is_nan() { NA_INTEGER } else { value as i32 };
            }
            Cells::Items(_) | Cells::Absent => {}
        }
    }

    /// Leaves unless the values keep its type. `rank` is 0 for logicals, 1 for what may be integers
    /// and 2 for doubles.
    #[inline(always)]
    fn admit(&self, rank: usize, values: &[f64]) -> Outcome<()> {
        let is_whole = |&value: &f64| value.is_nan() || f64::from(value as i32) == value;
        Host.unless(match self.cells {
            Cells::Doubles(_) | Cells::Items(_) => true,
            Cells::Integers(_) => rank < 2 && values.iter().all(is_whole),
            Cells::Logicals(_) => rank == 0,
            Cells::Absent => false,
        })
    }

    fn lengthen(&mut self, length: usize) -> Outcome<()> {
        let wanted = length - self.head_length();
        let tail = self.tail.as_mut().ok_or(Host)?;
        Capacity.unless(tail.try_reserve(wanted - tail.len()).is_ok())?;
        tail.resize(wanted, NA);
        Ok(())
    }
}

#[derive(Clone, Copy)]
enum Change {
    Set { store: u32, offset: usize, was: f64 },
    Lengthened { store: u32, was: usize },
}

/// The first parameter of each operation is the number of a store.
#[derive(Default)]
pub struct Results<'a> {
    pub stores: Vec<Store<'a>>,
    /// Those of this pass, and of the one before.
    changes: [Vec<Change>; 2],
}

fn offset_of(position: f64) -> usize {
    (position as i64 as usize).wrapping_sub(1)
}

impl<'a> Results<'a> {
    pub fn new(stores: Vec<Store<'a>>) -> Self {
        Self { stores, changes: Default::default() }
    }

    /// `x[positions]`.
    pub fn fetch(&self, call: &mut Call) -> Outcome {
        let (which, positions) = (call.parameters[0], call.input(0));
        for (value, &position) in room(call.out, positions.len())?.iter_mut().zip(positions) {
            *value = self.fetch_one(which, position)?;
        }
        Ok(positions.len())
    }

    #[inline(always)]
    pub fn fetch_one(&self, which: usize, position: f64) -> Outcome<f64> {
        self.stores[which].get(offset_of(position)).ok_or(Inexact)
    }

    pub fn extent(&self, call: &mut Call) -> Outcome {
        let store = &self.stores[call.parameters[0]];
        Host.unless(!matches!(store.cells, Cells::Absent))?;
        call.give(store.length() as f64)
    }

    /// `x[positions] <- values`. The second parameter is the rank of their type. The third is 1 for
    /// a single value, for which a position of 0 is no position.
    pub fn put(&mut self, call: &mut Call) -> Outcome {
        let (positions, values) = (call.input(0), call.input(1));
        let is_recycled = || positions.len().checked_rem(values.len()) == Some(0);
        Inexact.unless(positions.len() == values.len() || is_recycled())?;
        // R changes the type even if it stores nothing.
        self.stores[call.parameters[0]].admit(call.parameters[1], &[])?;
        for (&position, &value) in positions.iter().zip(values.iter().cycle()) {
            self.put_one(&call.parameters, position, value)?;
        }
        Ok(0)
    }

    #[inline(always)]
    pub fn put_one(&mut self, parameters: &[usize; 3], position: f64, value: f64) -> Outcome<()> {
        let (&[which, rank, is_single], offset) = (parameters, offset_of(position));
        self.stores[which].admit(rank, &[value])?;
        if is_single == 1 && (0.0..1.0).contains(&position) {
            return Ok(());
        }
        let was = self.stores[which].get(offset).map_or_else(|| self.reach(which, offset), Ok)?;
        self.changes[0].push(Change::Set { store: which as u32, offset, was });
        self.stores[which].set(offset, value);
        Ok(())
    }

    /// Lengthens a store so that it has this element, and gives that.
    #[cold]
    fn reach(&mut self, which: usize, offset: usize) -> Outcome<f64> {
        let was = self.stores[which].length();
        Inexact.unless(offset - was < WIDEST_GAP)?;
        self.stores[which].lengthen(offset + 1)?;
        self.changes[0].push(Change::Lengthened { store: which as u32, was });
        Ok(NA)
    }

    /// `x <- c(x, values)`, with the parameters of [`Self::put`].
    pub fn append(&mut self, call: &mut Call) -> Outcome {
        let ([which, rank, _], values) = (call.parameters, call.input(0));
        let store = &mut self.stores[which];
        let was = store.length();
        store.admit(rank, values)?;
        store.lengthen(was + values.len())?;
        self.changes[0].push(Change::Lengthened { store: which as u32, was });
        (was..).zip(values).for_each(|(offset, &value)| store.set(offset, value));
        Ok(0)
    }

    #[inline]
    pub fn begin_pass(&mut self) {
        self.changes.swap(0, 1);
        self.changes[0].clear();
    }

    /// Takes back this pass.
    pub fn undo(&mut self) {
        while let Some(change) = self.changes[0].pop() {
            match change {
                Change::Set { store, offset, was } => self.stores[store as usize].set(offset, was),
                Change::Lengthened { store, was } => {
                    let store = &mut self.stores[store as usize];
                    let head = store.head_length();
                    store.tail.iter_mut().for_each(|tail| tail.truncate(was - head));
                }
            }
        }
    }

    /// Takes back the pass before, once this one has been.
    pub fn undo_earlier(&mut self) {
        self.changes.swap(0, 1);
        self.undo();
    }

    /// For each store, the positions that this pass has written, each followed by its value.
    pub fn written(&self) -> Vec<Vec<f64>> {
        let mut written = vec![Vec::new(); self.stores.len()];
        let mut has_grown = vec![false; self.stores.len()];
        for &change in &self.changes[0] {
            let (which, offsets) = match change {
                Change::Set { store, offset, .. } => (store as usize, offset..offset + 1),
                Change::Lengthened { store, .. } if has_grown[store as usize] => continue,
                Change::Lengthened { store, was } => {
                    has_grown[store as usize] = true;
                    (store as usize, was..self.stores[store as usize].length())
                }
            };
            let pair = |offset| [(offset + 1) as f64, self.stores[which].get(offset).unwrap_or(NA)];
            written[which].extend(offsets.flat_map(pair));
        }
        written
    }
}
