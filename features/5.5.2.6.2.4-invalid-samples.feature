@shall
Feature: 5.5.2.6.2.4 The round trip of a retransmitted TPDU is not a sample
  Once a CR, CC or DT has been sent again, nobody can tell which copy an
  acknowledgement answers, so its round trip is invalid. Such a sample can enter
  the estimate without changing T1, so a valid round trip follows it here.

  @id-18 @search
  Scenario: In any history, a resent TPDU gives no sample
    Given any history that a lawful peer, network and user can bring about
    Then no sample comes from a TPDU that was resent

  Rule: A resent CR or CC gives no sample

    @short-delays
    Scenario Outline: When <acknowledgement> acknowledges a <TPDU> that was resent <times> does not matter
      Otherwise the stack takes a sample when <acknowledgement> acknowledges a <TPDU> that was resent <times>.
      Given twin connections A, B and C, opened by the <opener>
      And a control shows that a round trip moves T1
      When the link drops the <TPDU> <times>
      And the tester acknowledges it with <acknowledgement> after 5% of the initial T1 (A), 35% of the initial T1 (B) or 70% of the initial T1 (C)
      And the tester acknowledges 1 DT after 40% of the initial T1
      And a probe measures T1
      Then the probes are equal

      @initiator
      Examples:
        | id | opener | TPDU | times | acknowledgement |
        | 1  | IUT    | CR   | once  | a CC            |

      @responder
      Examples:
        | id | opener | TPDU | times | acknowledgement |
        | 2  | tester | CC   | once  | an AK           |

      @responder @if-time
      Examples:
        | id | opener | TPDU | times | acknowledgement |
        | 3  | tester | CC   | once  | a DT            |

      @responder @expedited @if-time
      Examples:
        | id | opener | TPDU | times | acknowledgement |
        | 4  | tester | CC   | once  | an ED           |
        | 5  | tester | CC   | once  | an EA           |

      @initiator @three-copies @virtual-clock
      Examples:
        | id | opener | TPDU | times | acknowledgement |
        | 6  | IUT    | CR   | twice | a CC            |

      @responder @three-copies @virtual-clock
      Examples:
        | id | opener | TPDU | times | acknowledgement |
        | 7  | tester | CC   | twice | an AK           |

  Rule: A resent DT gives no sample

    Scenario Outline: When a DT that was resent <times> is acknowledged does not matter, on a connection opened by <opener>
      Otherwise the stack takes a sample from a DT that was resent <times>.
      Given twin connections A, B and C, opened by <opener>
      And 2 round trips bring T1 to a value T between 150% of the lower bound and 45% of the upper bound
      And a control shows that a round trip moves T1
      When the IUT sends a DT
      And the link drops it <times>
      And the tester acknowledges it after 5% of T (A), 50% of T (B) or 90% of T (C)
      And the tester acknowledges 1 DT after 40% of T
      And a probe measures T1
      Then the probes are equal

      @initiator @if-time
      Examples:
        | id | opener  | times |
        | 8  | the IUT | once  |

      @responder
      Examples:
        | id | opener     | times |
        | 9  | the tester | once  |

      @initiator @three-copies @if-time
      Examples:
        | id | opener  | times |
        | 10 | the IUT | twice |

      @responder @three-copies
      Examples:
        | id | opener     | times |
        | 11 | the tester | twice |

      @four-copies
      Examples:
        | id | opener     | times       |
        | 12 | either end | three times |

    @id-13 @if-time
    Scenario: When a resent DT is acknowledged does not show in the very next timeout
      Otherwise the stack sets T1 from the round trip of a resent DT.
      Given twin connections A, B and C, opened by either end
      And 2 round trips bring T1 to a value T between 150% of the lower bound and 40% of the upper bound
      And a control shows that a round trip moves T1
      When the IUT sends a DT
      And the link drops it once
      And the tester acknowledges it after 5% of T (A), 50% of T (B) or 90% of T (C)
      And a probe measures T1
      Then the probes are equal

    @id-14 @if-time
    Scenario: A second resent DT gives no more of a sample than the first
      Otherwise the stack takes a sample from a resent DT that is not the connection's first.
      Given twin connections A, B and C, opened by either end
      And 2 round trips bring T1 to a value T between 150% of the lower bound and 40% of the upper bound
      And a control shows that a round trip moves T1
      When the IUT sends a DT
      And the link drops it once
      And the tester acknowledges it at once
      And the tester acknowledges 1 DT after 40% of T
      And the IUT sends a DT
      And the link drops it once
      And the tester acknowledges it after 5% of T (A), 50% of T (B) or 90% of T (C)
      And the tester acknowledges 1 DT after 40% of T
      And a probe measures T1
      Then the probes are equal

  Rule: A resent DT gives no sample when others are in flight

    @id-15 @if-observable @two-dts @if-time
    Scenario: When one AK covers two resent DTs does not matter
      Otherwise the stack takes a sample from an AK that covers two resent DTs.
      Given twin connections A, B and C, opened by either end
      And 4 round trips bring T1 to a value T between 150% of the lower bound and 40% of the upper bound
      And a control shows that a round trip moves T1
      When the IUT sends two DTs together
      And the link drops both once
      And the tester acknowledges both after 5% of T (A), 50% of T (B) or 90% of T (C)
      And the tester acknowledges 1 DT after 40% of T
      And a probe measures T1
      Then the probes are equal

    @id-16 @if-observable @two-dts @if-time
    Scenario: When the second of two resent DTs is acknowledged does not matter
      Otherwise the stack takes a sample from the second of two resent DTs.
      Given twin connections A, B and C, opened by either end
      And 4 round trips bring T1 to a value T between 150% of the lower bound and 40% of the upper bound
      And a control shows that a round trip moves T1
      When the IUT sends two DTs together
      And the link drops both once
      And the tester acknowledges the older DT at once
      And the tester acknowledges the newer DT after 25% of T (A), 55% of T (B) or 90% of T (C)
      And the tester acknowledges 1 DT after 40% of T
      And a probe measures T1
      Then the probes are equal

    @id-19 @if-observable @virtual-clock @two-dts
    Scenario: The AK of a resent DT has no part in the sample of one that left just before the timeout
      Otherwise the stack lets the time at which a resent DT is acknowledged enter a sample.
      Given twin connections A and B, opened by either end
      And 4 round trips bring T1 to a value T between 150% of the lower bound and 40% of the upper bound
      And a control shows that a round trip moves T1
      When the IUT sends two DTs, 90% of T apart
      And the link drops it once
      And the tester acknowledges the older DT after 5% of T (A) or 65% of T (B)
      And the tester acknowledges the newer DT after 85% of T
      And a probe measures T1
      Then the probes are equal

    @id-17 @if-observable @two-dts
    Scenario: A resent DT gives no sample though a fresh one has left after it
      Otherwise the stack takes a sample from a resent DT once a fresh one has left after it.
      Given twin connections A, B and C, opened by either end
      And 2 round trips bring T1 to a value T between 150% of the lower bound and 40% of the upper bound
      And a control shows that a round trip moves T1
      When the IUT sends a DT
      And the link drops it once
      And the IUT sends a DT
      And the tester acknowledges the older DT after 10% of T (A), 40% of T (B) or 70% of T (C)
      And the tester acknowledges the newer DT after 85% of T
      And a probe measures T1
      Then the probes are equal
