//! Scores that compare codecs.
