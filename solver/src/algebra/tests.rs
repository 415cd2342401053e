use std::cmp::Ordering;

use smtls_terms::{IBig, RBig};

use super::factor::irreducible_factors;
use super::*;

fn work() -> Work {
    Work::new(u64::MAX, &Limits::default())
}

fn numbers(coefficients: &[i64]) -> Vec<IBig> {
    coefficients.iter().map(|&n| n.into()).collect()
}

fn root(coefficients: &[i64], place: u32) -> Real {
    Real::root(&numbers(coefficients), place, &work()).unwrap().unwrap()
}

fn whole(number: i64) -> Real {
    Real::Rational(number.into())
}

fn random_polynomial(random: &mut fastrand::Rng, variables: u32, degree: usize) -> Polynomial {
    let Some(main) = variables.checked_sub(1) else {
        return Polynomial::Constant(random.i64(-9..=9).into());
    };
    let mut parts: Vec<_> = (0..degree).map(|_| random_polynomial(random, main, degree)).collect();
    parts.push(Polynomial::Constant(random.i64(1..4).into()));
    Polynomial::new(main, parts)
}

#[test]
fn planted_irreducible_factors_are_found() {
    let (mut random, work) = (fastrand::Rng::with_seed(1), work());
    for _ in 0..150 {
        // Irreducible by Eisenstein's criterion at 2.
        let mut factor = || {
            let mut parts: Vec<i64> =
                (0..random.usize(1..6)).map(|_| 2 * random.i64(-40..40)).collect();
            parts[0] = 2 * parts[0] + 2;
            parts.push(2 * random.i64(0..9) + 1);
            Polynomial::univariate(0, &numbers(&parts)).normalised()
        };
        let planted = [factor(), factor(), factor(), factor()];
        let product = planted.iter().fold(planted[0].clone(), |a, b| a.times(b, &work).unwrap());
        let mut found = irreducible_factors(&product.as_univariate().unwrap(), &work).unwrap();
        let mut planted = planted.map(|factor| factor.as_univariate().unwrap()).to_vec();
        found.sort();
        planted.sort();
        planted.dedup();
        assert_eq!(found, planted);
    }
}

#[test]
fn a_polynomial_that_splits_modulo_every_prime_stays_whole() {
    let polynomial = numbers(&[576, 0, -960, 0, 352, 0, -40, 0, 1]);
    assert_eq!(irreducible_factors(&polynomial, &work()).unwrap(), [polynomial]);
}

#[test]
fn a_planted_common_factor_is_found() {
    let (mut random, work) = (fastrand::Rng::with_seed(2), work());
    for _ in 0..40 {
        let [a, b, common] = [1, 2, 2].map(|degree| random_polynomial(&mut random, 3, degree));
        let [a, b] = [a, b].map(|factor| factor.times(&common, &work).unwrap());
        assert_eq!(gcd(&a, &b, &work).unwrap(), common.clone().normalised());
        assert!(resultant(&a, &b, 2, &work).unwrap().is_zero());
        let factors = square_free_factors(a.times(&common, &work).unwrap(), &work).unwrap();
        assert!(factors.len() == 2 && factors.contains(&common.normalised()));
    }
}

#[test]
fn a_resultant_is_the_product_of_the_values_at_the_roots() {
    let (mut random, work) = (fastrand::Rng::with_seed(3), work());
    for case in 0..60 {
        let mut other = random_polynomial(&mut random, 2, 1 + case % 4);
        if case % 3 == 0 {
            // Missing powers make the remainder sequence skip degrees.
            other = other
                .substitute(1, &Polynomial::variable(1).power(3, &work).unwrap(), &IBig::ONE, &work)
                .unwrap();
        }
        let (mut split, mut expected) = (Polynomial::ONE, Polynomial::ONE);
        for _ in 0..random.usize(1..4) {
            let root = random_polynomial(&mut random, 1, 1);
            for root in [root.negated(), root] {
                let linear = Polynomial::new(1, vec![root.negated(), Polynomial::ONE]);
                split = split.times(&linear, &work).unwrap();
                let value = other.substitute(1, &root, &IBig::ONE, &work).unwrap();
                expected = expected.times(&value, &work).unwrap();
            }
        }
        let found = resultant(&split, &other, 1, &work).unwrap();
        assert!(found == expected || found == expected.negated());
    }
}

#[test]
fn roots_come_in_order_even_when_close() {
    let work = work();
    // Mignotte's polynomial has two roots within 10⁻⁹ of 1/100.
    let roots = real_roots(&numbers(&[-2, 400, -20_000, 0, 0, 0, 0, 0, 1]), &work).unwrap();
    let hundredth = Real::Rational(RBig::from_parts(1.into(), 100u8.into()));
    assert_eq!(roots.len(), 4);
    assert!(roots[1] < hundredth && hundredth < roots[2]);
    assert_eq!(roots.iter().map(Real::floor).collect::<Vec<_>>(), numbers(&[-6, 0, 0, 5]));
    assert_eq!(root(&[-2_000_000_000_000, 0, 1], 1).floor(), IBig::from(-1_414_214));
}

#[test]
fn algebraic_numbers_form_an_ordered_field() {
    let work = work();
    let samples = [root(&[-2, 0, 1], 2), root(&[-3, 0, 1], 1), root(&[-1, -1, 0, 2], 1), whole(3)];
    for a in &samples {
        assert_eq!(a.plus(&a.negated(&work).unwrap(), &work).unwrap(), Real::ZERO);
        for b in &samples {
            let (sum, product) = (a.plus(b, &work).unwrap(), a.times(b, &work).unwrap());
            assert_eq!(sum.plus(&b.negated(&work).unwrap(), &work).unwrap(), *a);
            assert_eq!(product.over(b, &work).unwrap(), *a);
            assert_eq!(sum.cmp(a), b.cmp(&Real::ZERO));
        }
    }
    let sum = samples[0].plus(&samples[1], &work).unwrap();
    assert_eq!(sum, root(&[1, 0, -10, 0, 1], 2));
}

#[test]
fn signs_and_roots_at_dependent_coordinates() {
    let work = work();
    let mut point = [root(&[-2, 0, 1], 2), root(&[-3, 0, 1], 2), root(&[-6, 0, 1], 2)];
    let [x, y, z] = [0, 1, 2].map(Polynomial::variable);
    let (mut zero, mut twice) = (z.negated(), z);
    zero.add_product(&x, &y, &work).unwrap();
    twice.add_product(&x, &y, &work).unwrap();
    assert_eq!(sign_at(&zero, &mut point, &work), Ok(Ordering::Equal));
    let line = |factor: &Polynomial| Polynomial::new(3, vec![factor.negated(), factor.clone()]);
    assert_eq!(roots_at(&line(&zero), &mut point, &work), Ok(None));
    // This one vanishes at a conjugate point only.
    assert_eq!(roots_at(&line(&twice), &mut point, &work), Ok(Some(vec![whole(1)])));
    let double = Polynomial::new(3, vec![x.negated(), y]).power(2, &work).unwrap();
    assert_eq!(roots_at(&double, &mut point, &work), Ok(Some(vec![root(&[-2, 0, 3], 2)])));
}

#[test]
fn work_runs_out() {
    let polynomial = random_polynomial(&mut fastrand::Rng::with_seed(4), 3, 6);
    assert_eq!(discriminant(&polynomial, &Work::new(10_000, &Limits::default())), Err(Exhausted));
}
