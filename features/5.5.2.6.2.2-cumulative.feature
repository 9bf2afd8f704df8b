@shall
Feature: 5.5.2.6.2.2 A cumulative acknowledgement times the newest TPDU
  When one acknowledgement covers several TPDUs for the first time, the round
  trip is that of the one among them which was sent last.

  @id-8 @search @two-dts
  Scenario: In any history, a cumulative AK times the newest DT
    Given any history that a lawful peer, network and user can bring about
    Then an AK for several DTs gives the round trip of the newest

  Rule: Older DTs have no part in the sample

    @two-dts
    Scenario Outline: When the older of two DTs left does not matter, on a connection that the <opener> opened
      Otherwise the stack lets the older of two DTs decide the sample from an AK for both.
      Given twin connections A, B and C, opened by the <opener>
      And 4 round trips bring T1 to a value T between 150% of the lower bound and 60% of the upper bound
      And a control shows that a round trip moves T1
      When the IUT sends two DTs, 3% of T (A), 35% of T (B) or 70% of T (C) apart
      And the tester acknowledges both after 15% of T
      And a probe measures T1
      Then the probes are equal

      @initiator
      Examples:
        | id | opener |
        | 1  | IUT    |

      @responder @if-time
      Examples:
        | id | opener |
        | 2  | tester |

    @id-5 @if-observable @two-dts @if-time
    Scenario: When the middle one of three DTs left does not matter
      Otherwise the stack lets the middle one of three DTs decide the sample from an AK for all.
      Given twin connections A, B and C, opened by either end
      And 7 round trips bring T1 to a value T between 150% of the lower bound and 60% of the upper bound
      And a control shows that a round trip moves T1
      When the IUT sends a DT
      And the IUT sends two DTs, 3% of T (A), 35% of T (B) or 65% of T (C) apart
      And the tester acknowledges all three after 15% of T
      And a probe measures T1
      Then the probes are equal

    @id-6 @if-observable @virtual-clock @two-dts
    Scenario: When the oldest of five DTs left does not matter
      Otherwise the stack lets the oldest of five DTs decide the sample from an AK for all.
      Given twin connections A and B, opened by either end
      And 12 round trips bring T1 to a value T between 150% of the lower bound and 60% of the upper bound
      And a control shows that a round trip moves T1
      When the IUT sends two DTs, 3% of T (A) or 65% of T (B) apart
      And the IUT sends two DTs together
      And the IUT sends a DT
      And the tester acknowledges all five after 15% of T
      And a probe measures T1
      Then the probes are equal

  Rule: The newest DT that the AK covers gives the sample

    @two-dts
    Scenario Outline: The newer of two DTs gives the sample, on a connection that the <opener> opened
      Otherwise the stack takes no sample from the newer of two DTs that one AK covers.
      Given twin connections A, B and C, opened by the <opener>
      And 4 round trips bring T1 to a value T between 150% of the lower bound and 60% of the upper bound
      And a control shows that a round trip moves T1
      When the IUT sends two DTs, 80% of T (A), 45% of T (B) or 5% of T (C) apart
      And the tester acknowledges both after 5% of T (A), 40% of T (B) or 80% of T (C)
      And a probe measures T1
      Then the probes differ, at once or after 2 more round trips

      @initiator
      Examples:
        | id | opener |
        | 3  | IUT    |

      @responder @if-time
      Examples:
        | id | opener |
        | 4  | tester |

    @id-9 @if-observable @virtual-clock @two-dts
    Scenario: The newer DT gives the sample when the sequence numbers wrap between the two
      Otherwise the stack takes no sample from an AK for DTs on both sides of the wrap of their numbers.
      Given twin connections A, B and C, opened by either end
      And exactly 128 round trips bring T1 to a value T between 150% of the lower bound and 60% of the upper bound
      When the IUT sends two DTs together
      And the tester acknowledges both after 5% of T (A), 45% of T (B) or 90% of T (C)
      And a probe measures T1
      Then the probes differ, at once or after 2 more round trips

    @id-7 @two-dts
    Scenario: A newer DT that the AK does not cover is not the one timed
      Otherwise the stack times a partial AK from a newer DT that it does not cover.
      Given twin connections A, B and C, opened by either end
      And 4 round trips bring T1 to a value T between 150% of the lower bound and 60% of the upper bound
      And a control shows that a round trip moves T1
      When the IUT sends a DT
      And the IUT sends another DT after 3% of T (A), 20% of T (B) or 40% of T (C)
      And the tester acknowledges the older DT after 45% of T
      And the IUT sends a DT
      And the tester acknowledges both after 10% of T
      And a probe measures T1
      Then the probes are equal
