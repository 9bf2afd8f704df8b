@shall
Feature: 5.5.2.6.2.4 The round trip of a retransmitted TPDU is not a sample
  Once a CR, CC or DT has been sent again, nobody can tell which copy an
  acknowledgement answers, so its round trip is invalid. Such a sample can enter
  the estimate without changing T1, so a valid round trip follows it here.

  Scenario Outline: When a resent <TPDU> is acknowledged does not matter
    Given twin connections A, B and C, opened by the <opener>
    And a control shows that a round trip moves T1
    When the link drops the <TPDU> once
    And the tester acknowledges it after 5% of the initial T1 (A), 35% of the initial T1 (B) or 70% of the initial T1 (C)
    And the tester acknowledges 1 DT after 40% of the initial T1
    And a probe measures T1
    Then the probes are equal

    @initiator
    Examples:
      | opener | TPDU |
      | IUT    | CR   |

    @responder
    Examples:
      | opener | TPDU |
      | tester | CC   |

  Scenario Outline: When a DT that was resent <times> is acknowledged does not matter, on a connection that the <opener> opened
    Given twin connections A, B and C, opened by the <opener>
    And 2 round trips bring T1 to a value T between 150% of the lower bound and 45% of the upper bound
    And a control shows that a round trip moves T1
    When the IUT sends a DT
    And the link drops it <times>
    And the tester acknowledges it after 5% of T (A), 50% of T (B) or 90% of T (C)
    And the tester acknowledges 1 DT after 40% of T
    And a probe measures T1
    Then the probes are equal

    @initiator
    Examples:
      | opener | times |
      | IUT    | once  |

    @responder
    Examples:
      | opener | times |
      | tester | once  |

    @initiator @three-copies
    Examples:
      | opener | times |
      | IUT    | twice |

    @responder @three-copies
    Examples:
      | opener | times |
      | tester | twice |

  Scenario: When a resent DT is acknowledged does not show in the very next timeout
    Given twin connections A, B and C, opened by either end
    And 2 round trips bring T1 to a value T between 150% of the lower bound and 40% of the upper bound
    And a control shows that a round trip moves T1
    When the IUT sends a DT
    And the link drops it once
    And the tester acknowledges it after 5% of T (A), 50% of T (B) or 90% of T (C)
    And a probe measures T1
    Then the probes are equal
