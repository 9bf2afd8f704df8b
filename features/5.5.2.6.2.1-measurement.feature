@shall
Feature: 5.5.2.6.2.1 Round trips are measured
  The stack times each CR, CC and DT from its first transmission to the first
  acknowledgement of it. A CC acknowledges a CR; an AK, DT, ED or EA acknowledges
  a CC; an AK acknowledges a DT.

  @id-28 @search
  Scenario: In any history, round trips are timed from end to end
    Given any history that a lawful peer, network and user can bring about
    Then each round trip runs from a first transmission to its first acknowledgement

  Rule: Each CR and CC is timed

    @short-delays
    Scenario Outline: The round trip from a <TPDU> to <acknowledgement> is measured
      Otherwise the stack gets no T1 from the round trip of a <TPDU> that <acknowledgement> acknowledges.
      Given twin connections A, B and C, opened by the <opener>
      When the tester acknowledges the <TPDU> with <acknowledgement> after 10% of the initial T1 (A), 40% of the initial T1 (B) or 80% of the initial T1 (C)
      And a probe measures T1
      Then the probes differ, at once or after 2 more round trips

      @initiator
      Examples:
        | id | opener | TPDU | acknowledgement |
        | 1  | IUT    | CR   | a CC            |

      @responder
      Examples:
        | id | opener | TPDU | acknowledgement |
        | 2  | tester | CC   | an AK           |
        | 3  | tester | CC   | a DT            |

      @responder @expedited
      Examples:
        | id | opener | TPDU | acknowledgement |
        | 4  | tester | CC   | an ED           |
        | 5  | tester | CC   | an EA           |

  Rule: Each DT is timed

    Scenario Outline: The round trip of a DT is measured, on a connection that the <opener> opened
      Otherwise the stack takes no sample from the first DT of a connection that the <opener> opened.
      Given twin connections A, B and C, opened by the <opener>
      And 1 round trip brings T1 to a value T between 150% of the lower bound and 60% of the upper bound
      When the IUT sends a DT
      And the tester acknowledges it after 10% of T (A), 50% of T (B) or 90% of T (C)
      And a probe measures T1
      Then the probes differ, at once or after 2 more round trips

      @initiator
      Examples:
        | id | opener |
        | 6  | IUT    |

      @responder
      Examples:
        | id | opener |
        | 7  | tester |

    Scenario Outline: The round trip of DT <n> is measured like the first
      Otherwise the stack takes no sample from DT <n>.
      Given twin connections A, B and C, opened by either end
      And <n> round trips bring T1 to a value T between 150% of the lower bound and 60% of the upper bound
      When the IUT sends a DT
      And the tester acknowledges it after 10% of T (A), 50% of T (B) or 90% of T (C)
      And a probe measures T1
      Then the probes differ, at once or after 2 more round trips

      Examples:
        | id | n  |
        | 8  | 2  |

      @if-time
      Examples:
        | id | n  |
        | 9  | 3  |
        | 10 | 4  |
        | 11 | 5  |
        | 12 | 8  |
        | 13 | 10 |

      @virtual-clock
      Examples:
        | id | n   |
        | 14 | 40  |
        | 15 | 130 |

    @id-29 @real-clock @if-observable
    Scenario: An AK with parameters is timed like any other
      Otherwise the stack takes no sample from an AK with a subsequence number and a flow control confirmation.
      Given twin connections A, B and C, opened by either end
      And 1 round trip brings T1 to a value T between 150% of the lower bound and 60% of the upper bound
      When the IUT sends a DT
      And an AK with parameters acknowledges it after 10% of T (A), 50% of T (B) or 90% of T (C)
      And a probe measures T1
      Then the probes differ, at once or after 2 more round trips

  Rule: A DT that leaves while another is outstanding is timed

    @id-16 @if-observable @two-dts
    Scenario: A DT that leaves while another is being timed is measured too
      Otherwise the stack takes no sample from a DT that leaves while another is outstanding.
      Given twin connections A, B and C, opened by either end
      And 4 round trips bring T1 to a value T between 150% of the lower bound and 60% of the upper bound
      When the IUT sends two DTs, 35% of T apart
      And the tester acknowledges the older DT after 45% of T
      And the tester acknowledges the newer DT after 20% of T (A), 50% of T (B) or 85% of T (C)
      And a probe measures T1
      Then the probes differ, at once or after 2 more round trips

  Rule: A DT is timed though a newer one leaves

    @id-17 @if-observable @two-dts
    Scenario: A DT is still measured when another leaves after it
      Otherwise the stack loses the round trip of a DT when another leaves after it.
      Given twin connections A, B and C, opened by either end
      And 4 round trips bring T1 to a value T between 150% of the lower bound and 60% of the upper bound
      And a control shows that a round trip still tells on T1 after the next one
      When the IUT sends two DTs, 5% of T (A), 40% of T (B) or 75% of T (C) apart
      And the tester acknowledges the older DT after 15% of T (A), 50% of T (B) or 85% of T (C)
      And the tester acknowledges the newer DT after 25% of T
      And a probe measures T1
      Then the probes differ, at once or after 2 more round trips

  Rule: A DT is timed from its own transmission

    @id-18 @if-observable @two-dts
    Scenario: The AK of an older DT does not restart the round trip of a newer one
      Otherwise the stack does not time a newer DT from its own transmission once an older one is acknowledged.
      Given twin connections A, B and C, opened by either end
      And 4 round trips bring T1 to a value T between 150% of the lower bound and 60% of the upper bound
      When the IUT sends two DTs, 5% of T (A), 30% of T (B) or 55% of T (C) apart
      And the tester acknowledges the older DT after 60% of T
      And the tester acknowledges the newer DT after 75% of T (A), 50% of T (B) or 25% of T (C)
      And a probe measures T1
      Then the probes differ, at once or after 2 more round trips

    @id-30 @if-observable @virtual-clock @two-dts
    Scenario: When newer DTs left does not matter to the oldest of a long flight
      Otherwise the stack times the oldest of many outstanding DTs from the transmission of another.
      Given twin connections A, B and C, opened by either end
      And 40 round trips bring T1 to a value T between 150% of the lower bound and 60% of the upper bound
      And a control shows that a round trip still tells on T1 after the next one
      When the IUT sends a DT
      And the IUT sends another DT after 3% of T (A), 30% of T (B) or 55% of T (C)
      And the IUT sends 7 DTs together
      And the tester acknowledges the older DT after 60% of T
      And the IUT sends a DT
      And the tester acknowledges them all after 10% of T
      And a probe measures T1
      Then the probes are equal

  Rule: An AK is timed whatever credit it grants

    @id-19 @if-observable
    Scenario: An AK that closes the window is timed too
      Otherwise the stack takes no sample from an AK that closes the window.
      Given twin connections A, B and C, opened by either end
      And 2 round trips bring T1 to a value T between 150% of the lower bound and 60% of the upper bound
      When the IUT sends a DT
      And the tester acknowledges it and closes the window after 10% of T (A), 50% of T (B) or 90% of T (C)
      And the tester raises the credit to 15 after 5% of T
      And a probe measures T1
      Then the probes differ, at once or after 2 more round trips

  Rule: Only the first acknowledgement is timed

    Scenario Outline: Only the first AK of a DT is timed, on a connection that the <opener> opened
      Otherwise the stack takes a sample from a duplicate AK.
      Given twin connections A, B and C, opened by the <opener>
      And 2 round trips bring T1 to a value T between 150% of the lower bound and 60% of the upper bound
      And a control shows that a round trip moves T1
      When the tester repeats its AK after 5% of T (A), 40% of T (B) or 90% of T (C)
      And the tester acknowledges 1 DT after 40% of T
      And a probe measures T1
      Then the probes are equal

      @initiator @if-time
      Examples:
        | id | opener |
        | 20 | IUT    |

      @responder @if-time
      Examples:
        | id | opener |
        | 21 | tester |

    Scenario Outline: <A TPDU> has no part in the round trip of the DT in flight
      Otherwise the stack starts or ends the round trip of a DT when the tester <sends>.
      Given twin connections A, B and C, opened by either end
      And 2 round trips bring T1 to a value T between 150% of the lower bound and 60% of the upper bound
      And a control shows that a round trip moves T1
      When the IUT sends a DT
      And the tester <sends> after 5% of T (A), 35% of T (B) or 70% of T (C)
      And the tester acknowledges the DT after 80% of T
      And a probe measures T1
      Then the probes are equal

      Examples:
        | id | A TPDU                              | sends          |
        | 22 | An AK that acknowledges nothing new | repeats its AK |
        | 23 | A DT from the peer                  | sends a DT     |

    @id-24 @initiator
    Scenario: Only the first CC is timed
      Otherwise the stack takes a sample from a duplicate CC.
      Given twin connections A, B and C, opened by the IUT
      And 1 round trip brings T1 to a value T between 150% of the lower bound and 60% of the upper bound
      And a control shows that a round trip moves T1
      When the tester repeats its CC after 5% of T (A), 40% of T (B) or 90% of T (C)
      And a probe measures T1
      Then the probes are equal

    @id-25 @responder
    Scenario: A CC that an AK has acknowledged is not timed again by a later DT
      Otherwise the stack times its CC again when a DT arrives.
      Given twin connections A, B and C, opened by the tester
      And 1 round trip brings T1 to a value T between 150% of the lower bound and 60% of the upper bound
      And a control shows that a round trip moves T1
      When the tester sends a DT after 5% of T (A), 40% of T (B) or 90% of T (C)
      And a probe measures T1
      Then the probes are equal

  Rule: The round trip of a DT starts at its transmission

    @id-26 @if-observable
    Scenario: A round trip starts when the DT leaves, not when its data is handed over
      Otherwise the stack times a DT from when its data was handed over, not from when it left.
      Given twin connections A, B and C, opened by either end
      And 2 round trips bring T1 to a value T between 150% of the lower bound and 60% of the upper bound
      And a control shows that a round trip moves T1
      When the IUT sends a DT
      And the tester acknowledges it and closes the window after 40% of T
      And a TSDU waits 5% of T (A), 25% of T (B) or 50% of T (C) for the window to open, and leaves as a DT
      And the tester acknowledges it after 40% of T
      And a probe measures T1
      Then the probes are equal

  Rule: The round trip of a CC starts at its transmission

    @id-27 @responder @if-observable @short-delays
    Scenario: The round trip of a CC starts when it leaves, not when the IUT starts to listen
      Otherwise the stack times its CC from when it began to listen, not from when the CC left.
      Given twin connections A and B, opened by the tester
      And a control shows that a round trip moves T1
      When the IUT has listened for 2% of the initial T1 (A) or 50% of the initial T1 (B) before the CR comes
      And the tester acknowledges the CC after 20% of the initial T1
      And a probe measures T1
      Then the probes are equal
