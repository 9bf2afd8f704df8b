@class4 @shall
Feature: CLNP-6.8 Reassembly
  Segments with one source and one data unit identifier are reassembled in any order. They are not held beyond the
  lifetime of their NPDU.

  Scenario Outline: Segments come as <order>, on a connection that it <opened>
    Otherwise the stack does not reassemble an NPDU.

    Given the IUT has <opened> a connection
    When the tester sends a DT with length 100, segments <order>
    Then the user has been given all that the tester sent

    @responder
    Examples:
      | id | opened   | order   |
      | 1  | accepted | 1 2 3   |
      | 2  | accepted | 3 2 1   |
      | 3  | accepted | 2 2 3 1 |

    @initiator
    Examples:
      | id | opened    | order   |
      | 4  | initiated | 1 2 3   |
      | 5  | initiated | 3 2 1   |
      | 6  | initiated | 2 2 3 1 |

  Scenario Outline: An NPDU waits for its missing segment, on a connection that it <opened>
    Otherwise the stack delivers an NPDU that lacks a segment.

    Given the IUT has <opened> a connection
    When the tester sends a DT with length 100, segments 1 3 1
    Then the user is given nothing
    When the tester sends segment 2 of the first NPDU
    Then the user has been given all that the tester sent

    @responder
    Examples:
      | id | opened   |
      | 7  | accepted |

    @initiator
    Examples:
      | id | opened    |
      | 8  | initiated |

  Scenario Outline: The segments of two NPDUs are mixed, on a connection that it <opened>
    Otherwise the stack does not keep the segments of two NPDUs apart.

    Given the IUT has <opened> a connection
    When the tester sends a DT with number 0, length 100, segments 1
    And the tester sends a DT with number 0, length 100, segments 2 3
    Then the user is given nothing
    When the tester sends segments 2 3 of the first NPDU
    Then the user has been given all that the tester sent

    @responder
    Examples:
      | id | opened   |
      | 9  | accepted |

    @initiator
    Examples:
      | id | opened    |
      | 10 | initiated |

  Scenario Outline: The segments of two sources have one identifier, on a connection that it <opened>
    Otherwise the stack joins segments by their data unit identifier, whatever their source.

    Given the IUT has <opened> a connection
    When the tester sends a DT with number 0, length 100, segments 1
    And the tester sends a DT with number 0, length 100, segments 2 3, another NSAP, the identifier of the first NPDU
    Then the user is given nothing
    When the tester sends segments 2 3 of the first NPDU
    Then the user has been given all that the tester sent

    @responder
    Examples:
      | id | opened   |
      | 13 | accepted |

    @initiator
    Examples:
      | id | opened    |
      | 14 | initiated |

  Scenario Outline: A segment comes <wait> s after others whose lifetime is <lifetime> s, on a connection that it <opened>
    Otherwise the stack holds segments beyond the lifetime of their NPDU.

    Given the IUT has <opened> a connection
    When the tester sends a DT with length 100, lifetime <lifetime>, segments 1 2
    And <wait> s pass
    And the tester sends segment 3 of the first NPDU
    Then the user is given nothing

    @responder
    Examples:
      | id | opened   | lifetime | wait |
      | 15 | accepted | 2        | 12   |
      | 16 | accepted | 20       | 35   |

    @initiator
    Examples:
      | id | opened    | lifetime | wait |
      | 17 | initiated | 2        | 12   |
      | 18 | initiated | 20       | 35   |

  Scenario Outline: A later segment does not prolong the life of segment <first>, on a connection that it <opened>
    Otherwise the stack restarts its reassembly timer with each segment.

    Given the IUT has <opened> a connection
    When the tester sends a DT with length 100, lifetime 20, segments <first>
    And 16 s pass
    And the tester sends segment 2 of the first NPDU
    And 16 s pass
    And the tester sends segment <last> of the first NPDU
    Then the user is given nothing

    @responder
    Examples:
      | id | opened   | first | last |
      | 20 | accepted | 1     | 3    |

    @initiator
    Examples:
      | id | opened    | first | last |
      | 21 | initiated | 3     | 1    |

  Scenario Outline: Duplicates of one segment do not prolong the life of another, on a connection that it <opened>
    Otherwise the stack restarts a short reassembly timer with each duplicate.

    Given the IUT has <opened> a connection
    When the tester sends a DT with length 100, lifetime 5, segments 1 2
    And 4 s pass
    And the tester sends segment 2 of the first NPDU
    And 4 s pass
    And the tester sends segment 2 of the first NPDU
    And 4 s pass
    And the tester sends segment 2 of the first NPDU
    And 4 s pass
    And the tester sends segment 2 of the first NPDU
    And the tester sends segment 3 of the first NPDU
    Then the user is given nothing

    @responder
    Examples:
      | id | opened   |
      | 22 | accepted |

    @initiator
    Examples:
      | id | opened    |
      | 23 | initiated |

  Scenario Outline: Segments overlap as <order>, on a connection that it <opened>
    Otherwise the stack does not reassemble copies of an NPDU that were cut in different places.

    Given the IUT has <opened> a connection
    When the tester sends a DT with length 100, segments <order>
    Then the user has been given all that the tester sent

    @responder
    Examples:
      | id | opened   | order   |
      | 24 | accepted | 1-2 2-3 |
      | 25 | accepted | 2 1-2 3 |
      | 26 | accepted | 1-2 1 3 |

    @initiator
    Examples:
      | id | opened    | order   |
      | 27 | initiated | 2-3 1-2 |
      | 28 | initiated | 1 1-2 3 |
      | 29 | initiated | 2-3 2 1 |

  @id-30 @responder
  Scenario: A CR comes in segments
    Otherwise the stack reassembles only for an open connection.

    Given the user listens
    When the tester sends a CR with length 32, segments 3 1 2
    Then the IUT sends a CC

  @id-31 @initiator
  Scenario: A CC comes in segments
    Otherwise the stack reassembles only for an open connection.

    Given the user connects
    And the IUT sends a CR
    When the tester sends a CC with length 32, segments 3 1 2
    Then the user is told that the connection is open

  @id-19 @last
  Scenario: At all times, the IUT does not give two segmented NPDUs one identifier within their lifetime
    Then in every trial, the IUT does not give two segmented NPDUs one identifier within their lifetime
