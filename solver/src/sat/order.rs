//! VSIDS: a binary heap of the variables, by how much they have taken part in recent conflicts.

const ABSENT: u32 = u32::MAX;
const DECAY: f64 = 0.95;
/// Activities are scaled down when they reach this.
const CEILING: f64 = 1e100;

pub struct Order {
    activities: Vec<f64>,
    heap: Vec<u32>,
    /// By variable, its place in the heap.
    places: Vec<u32>,
    pub increment: f64,
}

impl Default for Order {
    fn default() -> Order {
        Order { activities: vec![], heap: vec![], places: vec![], increment: 1.0 }
    }
}

impl Order {
    pub fn add_variable(&mut self) {
        self.activities.push(0.0);
        self.places.push(ABSENT);
        self.insert(self.places.len() as u32 - 1);
    }

    pub fn keep_variables(&mut self, count: usize) {
        (count..self.places.len()).rev().for_each(|variable| self.remove(variable as u32));
        self.activities.truncate(count);
        self.places.truncate(count);
    }

    #[inline]
    pub fn activity(&self, variable: u32) -> f64 {
        self.activities[variable as usize]
    }

    pub fn first(&self) -> Option<u32> {
        self.heap.first().copied()
    }

    #[inline]
    pub fn insert(&mut self, variable: u32) {
        if self.places[variable as usize] == ABSENT {
            self.heap.push(variable);
            self.raise(self.heap.len() - 1, variable);
        }
    }

    pub fn remove(&mut self, variable: u32) {
        let place = std::mem::replace(&mut self.places[variable as usize], ABSENT);
        if place != ABSENT
            && let Some(last) = self.heap.pop().filter(|&last| last != variable)
        {
            self.lower(place as usize, last);
            self.raise(self.places[last as usize] as usize, last);
        }
    }

    pub fn bump(&mut self, variable: u32) {
        self.activities[variable as usize] += self.increment;
        if self.places[variable as usize] != ABSENT {
            self.raise(self.places[variable as usize] as usize, variable);
        }
    }

    pub fn decay(&mut self) {
        self.increment /= DECAY;
        if self.increment > CEILING {
            self.activities.iter_mut().for_each(|activity| *activity /= CEILING);
            self.increment /= CEILING;
        }
    }

    #[inline]
    fn put(&mut self, place: usize, variable: u32) {
        (self.heap[place], self.places[variable as usize]) = (variable, place as u32);
    }

    fn raise(&mut self, mut place: usize, variable: u32) {
        let activity = self.activity(variable);
        while place > 0 && self.activity(self.heap[(place - 1) / 2]) < activity {
            self.put(place, self.heap[(place - 1) / 2]);
            place = (place - 1) / 2;
        }
        self.put(place, variable);
    }

    fn lower(&mut self, mut place: usize, variable: u32) {
        let activity = self.activity(variable);
        while let Some(&left) = self.heap.get(2 * place + 1) {
            let right = self.heap.get(2 * place + 2).copied().unwrap_or(left);
            let is_right = self.activity(right) > self.activity(left);
            let child = if is_right { right } else { left };
            if self.activity(child) <= activity {
                break;
            }
            self.put(place, child);
            place = 2 * place + 1 + usize::from(is_right);
        }
        self.put(place, variable);
    }
}
