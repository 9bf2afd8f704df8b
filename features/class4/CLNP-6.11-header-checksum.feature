@class4 @shall
Feature: CLNP-6.11 Header checksum
  An NPDU whose header checksum is wrong is discarded. A checksum of 0 means that there is none.

  Scenario Outline: A wrong header checksum discards the NPDU, on a connection that it <opened>
    Otherwise the stack accepts an NPDU whose header checksum is wrong.

    Given the IUT has <opened> a connection
    When the tester sends a DT with a wrong header checksum
    Then the user is given nothing
    When the tester sends a DT with data "on"
    Then the user is given "on"

    @responder
    Examples:
      | id | opened   |
      | 1  | accepted |

    @initiator
    Examples:
      | id | opened    |
      | 2  | initiated |

  Scenario Outline: A header checksum of 0 is none, on a connection that it <opened>
    Otherwise the stack needs a header checksum.

    Given the IUT has <opened> a connection
    When the tester sends a DT with no header checksum, data "a"
    Then the user is given "a"

    @responder
    Examples:
      | id | opened   |
      | 3  | accepted |

    @initiator
    Examples:
      | id | opened    |
      | 4  | initiated |

  Scenario Outline: Both sums of the header checksum count, on a connection that it <opened>
    Otherwise the stack tests only the first sum of the header checksum.

    Given the IUT has <opened> a connection
    When the tester sends a DT with the second header sum wrong
    Then the user is given nothing

    @responder
    Examples:
      | id | opened   |
      | 6  | accepted |

    @initiator
    Examples:
      | id | opened    |
      | 7  | initiated |

  @id-5 @last
  Scenario: At all times, each NPDU of the IUT has a right header checksum, or none
    Then in every trial, each NPDU of the IUT has a right header checksum, or none

  @id-8 @last
  Scenario: At all times, no header checksum of the IUT has one octet of 0
    Then in every trial, no header checksum of the IUT has one octet of 0
