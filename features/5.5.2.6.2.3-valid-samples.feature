@shall
Feature: 5.5.2.6.2.3 A round trip that ends in time is a valid sample
  If a CR, CC or DT is acknowledged before its retransmission timer expires, its
  round trip is a valid sample, however long or short it was.

  Scenario Outline: A <TPDU> acknowledged just before its timer expires gives a valid sample
    Given a connection opened by the <opener>
    When the tester acknowledges the <TPDU> after 97% of the initial T1
    And a probe measures T1
    Then T1 has moved from the initial T1, at once or after 2 more round trips

    @initiator
    Examples:
      | opener | TPDU |
      | IUT    | CR   |

    @responder
    Examples:
      | opener | TPDU |
      | tester | CC   |

  Scenario Outline: A DT acknowledged just before its timer expires gives a valid sample, on a connection that the <opener> opened
    Given a connection opened by the <opener>
    And 2 round trips bring T1 to a value T between 150% of the lower bound and 60% of the upper bound
    When the IUT sends a DT
    And the tester acknowledges it after 97% of T
    And a probe measures T1
    Then T1 has moved from T, at once or after 2 more round trips

    @initiator
    Examples:
      | opener |
      | IUT    |

    @responder
    Examples:
      | opener |
      | tester |

  Scenario: Very short round trips are valid samples
    Given a connection opened by either end
    And 1 round trip brings T1 to a value T between 300% of the lower bound and 60% of the upper bound
    When the tester acknowledges 16 DTs in turn, each after 2% of the lower bound
    And a probe measures T1
    Then T1 has moved from T, at once or after 2 more round trips

  Scenario: The first DT after a timeout gives a valid sample
    Given twin connections A, B and C, opened by either end
    And 1 round trip brings T1 to a value T between 150% of the lower bound and 35% of the upper bound
    When the IUT sends a DT
    And the link drops it once
    And the tester acknowledges it at once
    And a scout finds the value T that T1 now has
    And the IUT sends a DT
    And the tester acknowledges it after 55% of T (A), 75% of T (B) or 95% of T (C)
    And a probe measures T1
    Then the probes differ, at once or after 2 more round trips
